//! The linear map B of a regulariser φ(Bx).

use crate::operator::{Grid, gradient, haar};
use crate::vector::{add, sum};

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Transform {
    Identity,
    Gradient,
    Haar {
        levels: usize,
    },
    /// (x, w) ↦ (∇x − w, ∇w) for TGV. The field w follows the image among the unknowns.
    SecondOrder,
}

impl Transform {
    /// How many planes of Bx come from one plane of the image.
    pub fn components(self) -> usize {
        match self {
            Self::Identity | Self::Haar { .. } => 1,
            Self::Gradient => 2,
            Self::SecondOrder => 6,
        }
    }

    /// The number of unknowns: the image, and any field that the regulariser minimises over.
    pub fn unknowns(self, grid: Grid) -> usize {
        grid.values() * if self == Self::SecondOrder { 3 } else { 1 }
    }

    /// ‖B‖², or an upper bound.
    pub fn norm_squared(self, grid: Grid) -> f64 {
        let gradient = gradient::norm_squared(grid.rows, grid.columns);
        match self {
            Self::Identity | Self::Haar { .. } => 1.0,
            Self::Gradient => gradient,
            Self::SecondOrder => gradient + 0.5 + (gradient + 0.25).sqrt(),
        }
    }

    /// out ← Bx
    pub fn forward(self, grid: Grid, x: &[f32], out: &mut [f32]) {
        let (pixels, columns) = (grid.pixels(), grid.columns);
        let (image, fields) = x.split_at(grid.values());
        let planes =
            image.chunks_exact(pixels).zip(out.chunks_exact_mut(self.components() * pixels));
        for (plane, (x, out)) in planes.enumerate() {
            match self {
                Self::Identity => out.copy_from_slice(x),
                Self::Gradient => gradient::forward(columns, x, out),
                Self::Haar { levels } => {
                    out.copy_from_slice(x);
                    haar::forward(columns, levels, out);
                }
                Self::SecondOrder => {
                    let w = &fields[2 * pixels * plane..][..2 * pixels];
                    let (first, second) = out.split_at_mut(2 * pixels);
                    gradient::forward(columns, x, first);
                    add(first, [(-1.0, w)]);
                    for (w, out) in w.chunks_exact(pixels).zip(second.chunks_exact_mut(2 * pixels))
                    {
                        gradient::forward(columns, w, out);
                    }
                }
            }
        }
    }

    /// out ← Bᵀp
    pub fn adjoint(self, grid: Grid, p: &[f32], out: &mut [f32]) {
        let (pixels, columns) = (grid.pixels(), grid.columns);
        let (image, fields) = out.split_at_mut(grid.values());
        let planes = image.chunks_exact_mut(pixels).zip(p.chunks_exact(self.components() * pixels));
        for (plane, (x, p)) in planes.enumerate() {
            match self {
                Self::Identity => x.copy_from_slice(p),
                Self::Gradient => gradient::adjoint(columns, p, x),
                Self::Haar { levels } => {
                    x.copy_from_slice(p);
                    haar::adjoint(columns, levels, x);
                }
                Self::SecondOrder => {
                    let w = &mut fields[2 * pixels * plane..][..2 * pixels];
                    let (first, second) = p.split_at(2 * pixels);
                    gradient::adjoint(columns, first, x);
                    for (w, p) in w.chunks_exact_mut(pixels).zip(second.chunks_exact(2 * pixels)) {
                        gradient::adjoint(columns, p, w);
                    }
                    add(w, [(-1.0, first)]);
                }
            }
        }
    }

    /// Whether B maps a flat image to zero.
    pub fn ignores_constants(self) -> bool {
        matches!(self, Self::Gradient | Self::SecondOrder)
    }

    /// Adds to p a small q with Bᵀq = −error. If B ignores constants, each plane of the image's
    /// error must sum to zero.
    pub fn cancel(self, grid: Grid, error: &mut [f32], p: &mut [f32]) {
        let (pixels, columns) = (grid.pixels(), grid.columns);
        if !self.ignores_constants() {
            let mut q = vec![0.0; p.len()];
            self.forward(grid, error, &mut q);
            return add(p, [(-1.0, &q)]);
        }
        let (image, fields) = error.split_at_mut(grid.values());
        for (plane, p) in p.chunks_exact_mut(self.components() * pixels).enumerate() {
            let (first, second) = p.split_at_mut(2 * pixels);
            let mut q = gradient::flow(columns, &image[plane * pixels..][..pixels]);
            for (axis, second) in second.chunks_exact_mut(2 * pixels).enumerate() {
                let (error, q) = (
                    &mut fields[(2 * plane + axis) * pixels..][..pixels],
                    &mut q[axis * pixels..][..pixels],
                );
                // The far edge of q has no effect on the image, so it is free to take up w's mean.
                let (start, stride, count) = if axis == 0 {
                    (pixels - columns, 1, columns)
                } else {
                    (columns - 1, columns, grid.rows)
                };
                let share = ((sum(error) + sum(q)) / count as f64) as f32;
                q[start..].iter_mut().step_by(stride).for_each(|q| *q -= share);
                add(error, [(1.0, q)]);
                add(second, [(-1.0, &gradient::flow(columns, error))]);
            }
            add(first, [(-1.0, &q)]);
        }
    }
}
