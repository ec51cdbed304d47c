//! SAGA and SAG: ∇̃h(x) = n(∇hᵢ(x) − γᵢ) + Σ γⱼ, then γᵢ ← ∇hᵢ(x). SAG drops the factor n.

use super::{Estimator, Sampled, Table};
use crate::solver::Setup;
use crate::vector::RunningSum;

pub(super) struct Saga {
    table: Table,
    /// Σ γⱼ
    sum: RunningSum,
    unbiased: bool,
    filled: bool,
}

impl Saga {
    pub fn new(setup: &Setup, subsets: Sampled, unbiased: bool) -> Self {
        Self {
            table: Table::new(setup, subsets),
            sum: setup.running_sum(),
            unbiased,
            filled: false,
        }
    }
}

impl Estimator for Saga {
    fn estimate(&mut self, x: &[f32], out: &mut [f32]) {
        if !std::mem::replace(&mut self.filled, true) {
            self.table.fill(x, out);
            self.sum.add_and_extrapolate(out, 1.0);
        }
        let (i, n) = self.table.subsets.draw();
        self.table.difference(i, x, true, out);
        self.sum.add_and_extrapolate(out, if self.unbiased { n } else { 1.0 });
    }
}
