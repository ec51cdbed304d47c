//! ∇: the forward difference along each axis, zero at the far edge.
//!
//! It takes any number of planes one after another, and gives one such run for each axis.

use std::f64::consts::FRAC_PI_2;

use super::conjugate_gradient::conjugate_gradient;
use crate::array::{Array, Axis, Expression, Grid};
use crate::error::Result;

/// out ← ∇x
pub(crate) fn forward(grid: Grid, x: &[f32], out: &mut [f32]) {
    for (Axis { len, stride }, out) in grid.axes().zip(out.chunks_exact_mut(x.len())) {
        for ((out, here), next) in out.iter_mut().zip(x).zip(&x[stride..]) {
            *out = next - here;
        }
        out.chunks_exact_mut(len * stride).for_each(|block| block[(len - 1) * stride..].fill(0.0));
    }
}

/// out ← ∇ᵀp
pub(crate) fn adjoint(grid: Grid, p: &[f32], out: &mut [f32]) {
    out.fill(0.0);
    for (Axis { len, stride }, p) in grid.axes().zip(p.chunks_exact(out.len())) {
        for (out, p) in out.chunks_exact_mut(len * stride).zip(p.chunks_exact(len * stride)) {
            let p = &p[..(len - 1) * stride];
            out.iter_mut().zip(p).for_each(|(out, p)| *out -= p);
            out[stride..].iter_mut().zip(p).for_each(|(out, p)| *out += p);
        }
    }
}

/// ‖∇‖², the top eigenvalue of the Neumann Laplacian.
pub(crate) fn norm_squared(grid: Grid) -> f64 {
    let along = |n: usize| 4.0 * libm::sin(FRAC_PI_2 * (n - 1) as f64 / n as f64).powi(2);
    grid.axes().map(|axis| along(axis.len)).sum()
}

/// out ← a small field q with ∇ᵀq = e − mean(e), plane by plane.
pub(crate) fn flow(grid: Grid, e: &[f32], out: &mut [f32]) -> Result<()> {
    let pixels = grid.pixels();
    for (plane, values) in e.chunks_exact(pixels).enumerate() {
        let q = flow_in_plane(Array::collect(grid.plane(), values.iter().copied()))?;
        for (out, q) in out.chunks_exact_mut(e.len()).zip(q.chunks_exact(pixels)) {
            out[plane * pixels..][..pixels].copy_from_slice(q);
        }
    }
    Ok(())
}

/// Conjugate gradients on the Laplacian spread most of the flow out thinly. Sums along each axis in
/// turn then make it exact.
fn flow_in_plane(e: Array) -> Result<Vec<f32>> {
    let (grid, pixels) = (e.grid(), e.grid().pixels());
    let mut q = vec![0.0; grid.axes().len() * pixels];
    let mut laplacian = |x: &Array| {
        let mut out = x.spare(grid);
        forward(grid, x.values(), &mut q);
        adjoint(grid, &q, out.values_mut());
        Ok(out)
    };
    let centred = (&e - (e.sum() / pixels as f64) as f32).eval();
    let potential = conjugate_gradient(e.zeros_like(), centred, 30, &mut laplacian)?;
    let rest = (e - laplacian(&potential)?).eval();

    let mut rest: Vec<f64> = rest.values().iter().map(|&value| value.into()).collect();
    for (Axis { len, stride }, q) in grid.axes().zip(q.chunks_exact_mut(pixels)).rev() {
        for first in (0..pixels).step_by(len * stride).flat_map(|block| block..block + stride) {
            let line = (first..).step_by(stride).take(len);
            let (mean, mut carried) =
                (line.clone().map(|j| rest[j]).sum::<f64>() / len as f64, 0.0);
            for j in line {
                carried -= std::mem::replace(&mut rest[j], mean) - mean;
                q[j] += carried as f32;
            }
        }
    }
    Ok(q)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn differences_match_grids_worked_by_hand() {
        let mut out = [9.0; 12];
        forward(Grid::new(2, 3), &[1.0, 2.0, 4.0, 0.0, 7.0, 5.0], &mut out);
        assert_eq!(out, [-1.0, 5.0, 1.0, 0.0, 0.0, 0.0, 1.0, 2.0, 0.0, 7.0, -2.0, 0.0]);
        forward(Grid::volume(2, 2, 1), &[1.0, 2.0, 4.0, 8.0], &mut out);
        assert_eq!(out, [3.0, 6.0, 0.0, 0.0, 1.0, 0.0, 4.0, 0.0, 0.0, 0.0, 0.0, 0.0]);
    }

    #[test]
    fn the_flow_has_the_requested_divergence() {
        // Wider than the conjugate gradients reach, so the exact sums have work left.
        let e: Vec<f32> = (0..600).map(|j| (j % 200) as f32 / 100.0 + (j / 200) as f32).collect();
        for grid in [Grid::new(3, 200), Grid::volume(3, 2, 100)] {
            let (mut q, mut divergence) = (vec![0.0; 600 * grid.axes().len()], vec![0.0; 600]);
            flow(grid, &e, &mut q).unwrap();
            adjoint(grid, &q, &mut divergence);
            assert!(divergence.iter().zip(&e).all(|(found, e)| (found - (e - 1.995)).abs() < 1e-4));
        }
    }
}
