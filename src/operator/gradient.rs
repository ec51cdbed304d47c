//! ∇: the forward difference down and across, zero at the far edge.

use std::f64::consts::FRAC_PI_2;

use super::conjugate_gradient::ConjugateGradient;
use crate::vector::{blend, sum};

/// out ← ∇x as two planes, down then across.
pub(crate) fn forward(columns: usize, x: &[f32], out: &mut [f32]) {
    let (down, across) = out.split_at_mut(x.len());
    for (out, stride) in [(&mut *down, columns), (&mut *across, 1)] {
        for ((out, here), next) in out.iter_mut().zip(x).zip(&x[stride..]) {
            *out = next - here;
        }
    }
    down[x.len() - columns..].fill(0.0);
    across.iter_mut().skip(columns - 1).step_by(columns).for_each(|edge| *edge = 0.0);
}

/// out ← ∇ᵀp
pub(crate) fn adjoint(columns: usize, p: &[f32], out: &mut [f32]) {
    let (down, across) = p.split_at(out.len());
    let down = &down[..out.len() - columns];
    out[..columns].fill(0.0);
    out[columns..].copy_from_slice(down);
    out.iter_mut().zip(down).for_each(|(out, p)| *out -= p);
    for (out, across) in out.chunks_exact_mut(columns).zip(across.chunks_exact(columns)) {
        let across = &across[..columns - 1];
        out.iter_mut().zip(across).for_each(|(out, p)| *out -= p);
        out[1..].iter_mut().zip(across).for_each(|(out, p)| *out += p);
    }
}

/// ‖∇‖², the top eigenvalue of the Neumann Laplacian.
pub(crate) fn norm_squared(rows: usize, columns: usize) -> f64 {
    let axis = |n: usize| 4.0 * libm::sin(FRAC_PI_2 * (n - 1) as f64 / n as f64).powi(2);
    axis(rows) + axis(columns)
}

/// A small field q with ∇ᵀq = e − mean(e). Conjugate gradients on the Laplacian spread most of it
/// out thinly; sums along the rows and then down make it exact.
pub(crate) fn flow(columns: usize, e: &[f32]) -> Vec<f32> {
    let mean = |values: &[f32]| sum(values) / values.len() as f64;
    let (mut q, mut potential) = (vec![0.0; 2 * e.len()], vec![0.0; e.len()]);
    let mut cg = ConjugateGradient::new(e.len());
    let overall = mean(e) as f32;
    cg.residual.iter_mut().zip(e).for_each(|(residual, e)| *residual = e - overall);
    cg.improve(&mut potential, 30, |p, out| {
        forward(columns, p, &mut q);
        adjoint(columns, &q, out);
    });
    forward(columns, &potential, &mut q);

    let mut rest = potential;
    adjoint(columns, &q, &mut rest);
    blend(-1.0, &mut rest, [(1.0, e)]);
    let (overall, mut downward) = (mean(&rest), 0.0);
    let (down, across) = q.split_at_mut(e.len());
    let rows = rest.chunks_exact(columns).zip(down.chunks_exact_mut(columns));
    for ((rest, down), across) in rows.zip(across.chunks_exact_mut(columns)) {
        let (row_mean, mut sideways) = (mean(rest), 0.0);
        downward -= row_mean - overall;
        down.iter_mut().for_each(|q| *q += downward as f32);
        for (&rest, q) in rest.iter().zip(across) {
            sideways -= f64::from(rest) - row_mean;
            *q += sideways as f32;
        }
    }
    q
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn differences_match_a_grid_worked_by_hand() {
        let mut out = [9.0; 12];
        forward(3, &[1.0, 2.0, 4.0, 0.0, 7.0, 5.0], &mut out);
        assert_eq!(out, [-1.0, 5.0, 1.0, 0.0, 0.0, 0.0, 1.0, 2.0, 0.0, 7.0, -2.0, 0.0]);
    }

    #[test]
    fn the_flow_has_the_requested_divergence() {
        // Wider than the conjugate gradients reach, so the exact sums have work left.
        let e: Vec<f32> = (0..600).map(|j| (j % 200) as f32 / 100.0 + (j / 200) as f32).collect();
        let mut divergence = vec![0.0; 600];
        adjoint(200, &flow(200, &e), &mut divergence);
        assert!(
            divergence
                .iter()
                .zip(&e)
                .all(|(divergence, e)| (divergence - (e - 1.995)).abs() < 1e-4)
        );
    }
}
