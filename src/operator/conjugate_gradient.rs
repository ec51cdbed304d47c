//! Conjugate gradients, for the linear systems inside other methods.

use crate::vector::{add, blend, dot};

pub(crate) struct ConjugateGradient {
    /// b − Mx. The caller sets it before each solve.
    pub residual: Vec<f32>,
    direction: Vec<f32>,
    product: Vec<f32>,
}

impl ConjugateGradient {
    pub fn new(len: usize) -> Self {
        Self { residual: vec![0.0; len], direction: vec![0.0; len], product: vec![0.0; len] }
    }

    /// Moves x towards the solution of Mx = b, where `apply` multiplies by M.
    pub fn improve(
        &mut self,
        x: &mut [f32],
        iterations: usize,
        mut apply: impl FnMut(&[f32], &mut [f32]),
    ) {
        let Self { residual: r, direction: p, product: mp } = self;
        p.copy_from_slice(r);
        let mut squared = dot(r, r);
        // Beyond this, the residual is rounding error, and following it would leave the solution.
        let solved = squared * f64::from(f32::EPSILON).powi(2) * 100.0;
        for _ in 0..iterations {
            apply(p, mp);
            let alpha = (squared / dot(p, mp)) as f32;
            if !(alpha.is_finite() && alpha > 0.0) {
                return;
            }
            add(x, [(alpha, p)]);
            add(r, [(-alpha, mp)]);
            let before = std::mem::replace(&mut squared, dot(r, r));
            if squared <= solved {
                return;
            }
            blend((squared / before) as f32, p, [(1.0, r)]);
        }
    }
}
