//! Estimators with no memory: SGD, growing batches, and SGD as a warm start.

use super::{Estimator, Sampled};
use crate::solver::Setup;
use crate::solver::parameter::GROWTH;
use crate::vector::add;

/// ∇̃h(x) = n∇hᵢ(x)
pub(super) struct Sgd(pub Sampled);

impl Estimator for Sgd {
    fn estimate(&mut self, x: &[f32], out: &mut [f32]) {
        let (i, n) = self.0.draw();
        self.0.gradient(i, n, x, out);
    }
}

/// The mean of n∇hᵢ(x) over a batch that grows geometrically, until it is the full gradient.
pub(super) struct Growing {
    subsets: Sampled,
    batch: f64,
    /// The batch's growth over one pass.
    growth: f64,
    gradient: Vec<f32>,
}

impl Growing {
    pub fn new(setup: &Setup, subsets: Sampled) -> Self {
        Self {
            subsets,
            batch: 1.0,
            growth: setup.number(GROWTH).unwrap_or(1.3).into(),
            gradient: setup.zeros(),
        }
    }
}

impl Estimator for Growing {
    fn estimate(&mut self, x: &[f32], out: &mut [f32]) {
        let (batch, subsets) = (self.batch as usize, self.subsets.terms.len());
        if batch >= subsets {
            return self.subsets.full_gradient(x, out, &mut self.gradient);
        }
        out.fill(0.0);
        for _ in 0..batch {
            let (i, n) = self.subsets.draw();
            self.subsets.gradient(i, n / batch as f32, x, &mut self.gradient);
            add(out, [(1.0, &self.gradient)]);
        }
        self.batch *= libm::pow(self.growth, batch as f64 / subsets as f64);
    }
}

/// SGD for the first steps. Other estimators fill their tables at their first call, so they start warm.
pub(super) struct WarmStart {
    pub steps: usize,
    pub sgd: Sgd,
    pub then: Box<dyn Estimator>,
}

impl Estimator for WarmStart {
    fn estimate(&mut self, x: &[f32], out: &mut [f32]) {
        if self.steps == 0 {
            return self.then.estimate(x, out);
        }
        self.steps -= 1;
        self.sgd.estimate(x, out);
    }
}
