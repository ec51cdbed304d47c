//! The linear maps of the built-in regularisers, in any number of dimensions.

use super::traits::Transform;
use crate::array::{Array, Axis, Grid};
use crate::error::Result;
use crate::operator::{gradient, haar};
use crate::vector::{add, sum};

/// ∇: a component for each axis, slowest first, with the forward difference along it. That is zero at
/// the far edge, and is not divided by the pixel's size. A signal counts as an image of one row.
#[derive(Clone, Copy, Debug, Default)]
pub struct Differences;

impl Transform for Differences {
    fn components(&self, grid: Grid) -> usize {
        grid.axes().len()
    }

    fn norm_squared(&self, grid: Grid) -> f64 {
        gradient::norm_squared(grid)
    }

    fn forward(&self, x: &Array, out: &mut Array) -> Result<()> {
        gradient::forward(x.grid(), x.values(), out.values_mut());
        Ok(())
    }

    fn adjoint(&self, p: &Array, out: &mut Array) -> Result<()> {
        gradient::adjoint(p.grid(), p.values(), out.values_mut());
        Ok(())
    }

    fn ignores_constants(&self) -> bool {
        true
    }

    fn preimage(&self, e: &Array) -> Result<Option<Array>> {
        let mut q = e.spare(e.grid().with_components(self.components(e.grid())));
        gradient::flow(e.grid(), e.values(), q.values_mut()).map(|()| Some(q))
    }
}

pub(super) struct Haar {
    pub levels: usize,
}

impl Transform for Haar {
    fn components(&self, _: Grid) -> usize {
        1
    }

    fn norm_squared(&self, _: Grid) -> f64 {
        1.0
    }

    fn forward(&self, x: &Array, out: &mut Array) -> Result<()> {
        out.set(x);
        haar::forward(x.grid(), self.levels, out.values_mut());
        Ok(())
    }

    fn adjoint(&self, p: &Array, out: &mut Array) -> Result<()> {
        out.set(p);
        haar::adjoint(p.grid(), self.levels, out.values_mut());
        Ok(())
    }

    fn is_orthonormal(&self) -> bool {
        true
    }
}

/// (x, w) ↦ (∇x − w, ∇w), for TGV.
pub(super) struct SecondOrder;

impl Transform for SecondOrder {
    fn components(&self, grid: Grid) -> usize {
        grid.axes().len() * (1 + grid.axes().len())
    }

    fn norm_squared(&self, grid: Grid) -> f64 {
        let gradient = gradient::norm_squared(grid);
        gradient + 0.5 + (gradient + 0.25).sqrt()
    }

    fn forward(&self, unknowns: &Array, out: &mut Array) -> Result<()> {
        let (x, w) = unknowns.values().split_at(unknowns.image().len());
        let (first, second) = out.values_mut().split_at_mut(w.len());
        gradient::forward(unknowns.grid(), x, first);
        add(first, [(-1.0, w)]);
        gradient::forward(unknowns.grid(), w, second);
        Ok(())
    }

    fn adjoint(&self, p: &Array, out: &mut Array) -> Result<()> {
        let (x, w) = out.values_mut().split_at_mut(p.image().len());
        let (first, second) = p.values().split_at(w.len());
        gradient::adjoint(p.grid(), first, x);
        gradient::adjoint(p.grid(), second, w);
        add(w, [(-1.0, first)]);
        Ok(())
    }

    fn fields(&self, grid: Grid) -> usize {
        grid.axes().len()
    }

    fn ignores_constants(&self) -> bool {
        true
    }

    fn preimage(&self, e: &Array) -> Result<Option<Array>> {
        let (grid, (of_x, of_w)) = (e.grid(), e.values().split_at(e.image().len()));
        let mut q = e.spare(grid.with_components(self.components(grid)));
        let (first, second) = q.values_mut().split_at_mut(of_w.len());
        gradient::flow(grid, of_x, first)?;

        // The far edge of the first part has no effect on x, so it is free to take up w's mean.
        let planes = first.chunks_exact_mut(grid.pixels()).zip(of_w.chunks_exact(grid.pixels()));
        let axes = grid.axes().flat_map(|axis| std::iter::repeat_n(axis, grid.planes));
        for ((q, e), Axis { len, stride }) in planes.zip(axes) {
            let share = ((sum(e) + sum(q)) / (grid.pixels() / len) as f64) as f32;
            let edges = q.chunks_exact_mut(len * stride).map(|q| &mut q[(len - 1) * stride..]);
            edges.flatten().for_each(|q| *q -= share);
        }
        let mut rest = of_w.to_vec();
        add(&mut rest, [(1.0, first)]);
        gradient::flow(grid, &rest, second)?;
        Ok(Some(q))
    }
}
