//! SAGA and SAG.

use super::entry::{Estimator, EstimatorEntry};
use super::sampled::Sampled;
use super::table::{STORAGE, Table};
use crate::array::{Array, Expression, RunningSum};
use crate::error::Result;
use crate::solver::setup::Setup;

pub(super) const SAGA: EstimatorEntry = EstimatorEntry::new(
    "saga",
    "SAGA",
    "One subset's gradient, corrected by a table of the latest ones.",
    build::<true>,
)
.takes(&[&STORAGE]);

pub(super) const SAG: EstimatorEntry = EstimatorEntry {
    lags: true,
    ..EstimatorEntry::new(
        "sag",
        "SAG",
        "The sum of each subset's latest gradient. Biased.",
        build::<false>,
    )
    .takes(&[&STORAGE])
};

struct Saga<const UNBIASED: bool> {
    gamma: Table,
    /// Σγⱼ
    sum: RunningSum,
}

impl<const UNBIASED: bool> Estimator for Saga<UNBIASED> {
    /// ```text
    /// draw i
    /// δ   = ∇hᵢ(x) − γᵢ
    /// ∇̃   = nδ + Σγⱼ         (SAG drops the n)
    /// γᵢ  ← ∇hᵢ(x)
    /// Σγⱼ ← Σγⱼ + δ
    /// ```
    fn estimate(&mut self, x: &Array) -> Result<Array> {
        let Self { gamma, sum } = self;
        let (i, n) = gamma.subsets.draw();
        let gradient = gamma.gradient(i, x)?;
        let delta = gamma.change(i, &gradient)?;
        let estimate = (if UNBIASED { n } else { 1.0 } * &delta + &*sum).eval();
        gamma.store(i, gradient);
        *sum += delta;
        Ok(estimate)
    }

    fn begin(&mut self, x: &Array) -> Result<()> {
        self.sum += self.gamma.fill(x)?;
        Ok(())
    }
}

fn build<const UNBIASED: bool>(setup: &Setup, subsets: Sampled) -> Result<Box<dyn Estimator>> {
    Ok(Box::new(Saga::<UNBIASED> { gamma: Table::new(setup, subsets), sum: setup.running_sum() }))
}
