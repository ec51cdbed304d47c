//! SARAH, and SPIDER, which is the same recursion with batches of √n subsets and t = √n.

use super::entry::{Estimator, EstimatorEntry};
use super::sampled::Sampled;
use crate::array::Array;
use crate::error::Result;
use crate::solver::parameter::INNER_LOOP;
use crate::solver::setup::Setup;

pub(super) const SARAH: EstimatorEntry = EstimatorEntry::new(
    "sarah",
    "SARAH",
    "The last estimate, corrected by one subset's change. Biased.",
    |setup, subsets| build(setup, 1, subsets.inner_loop(setup), subsets),
)
.takes(&[&INNER_LOOP]);

pub(super) const SPIDER: EstimatorEntry = EstimatorEntry::new(
    "spider",
    "SPIDER",
    "SARAH with batches of √n subsets and short loops. Biased.",
    |setup, subsets| {
        let root = (subsets.h.len() as f64).sqrt().ceil() as usize;
        build(setup, root, setup.get(INNER_LOOP).unwrap_or(root), subsets)
    },
)
.caution(2.0)
.takes(&[&INNER_LOOP]);

struct Sarah {
    subsets: Sampled,
    estimate: Array,
    x_before: Array,
    /// |B|
    b: usize,
    t: usize,
    k: usize,
}

impl Estimator for Sarah {
    /// ```text
    /// ∇̃ ← ∇h(x) every t steps, and in between
    /// ∇̃ ← ∇̃ + Σ n(∇hᵢ(x) − ∇hᵢ(x⁻))/|B| over a batch B
    /// ```
    fn estimate(&mut self, x: &Array) -> Result<Array> {
        let Self { subsets, estimate, x_before, b, t, k } = self;
        if *k == 0 {
            *estimate = subsets.full_gradient(x)?;
        } else {
            for (h, n) in (0..*b).map(|_| subsets.draw()).map(|(i, n)| (&subsets.h[i], n)) {
                *estimate +=
                    n / *b as f32 * h.a.adjoint(h.residual(x)? - h.residual(&*x_before)?)?;
            }
        }
        *k = (*k + 1) % *t;
        x_before.set(x);
        Ok(estimate.clone())
    }
}

fn build(setup: &Setup, b: usize, t: usize, subsets: Sampled) -> Result<Box<dyn Estimator>> {
    Ok(Box::new(Sarah { subsets, estimate: setup.zeros(), x_before: setup.zeros(), b, t, k: 0 }))
}
