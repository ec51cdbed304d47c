//! The value of the regulariser, for line searches and the monitor.

use super::{Meter, Model};
use crate::function::{Penalty, Regulariser, RelativeDifference};

/// Evaluates weight · R(x) without allocating. For TGV it takes the solver's own field w in place
/// of the best one: an upper bound that is exact at the solution.
pub(crate) struct PriorValue {
    penalty: Option<Penalty>,
    relative_difference: Option<RelativeDifference>,
    transformed: Vec<f32>,
}

impl PriorValue {
    pub fn new(model: &Model, meter: &Meter) -> Self {
        let (prior, penalty) = (model.objective().prior, model.penalty());
        Self {
            transformed: meter.zeros(penalty.as_ref().map_or(0, Penalty::dual_len)),
            penalty,
            relative_difference: (prior.active() == Regulariser::RelativeDifference)
                .then(|| RelativeDifference { prior, grid: model.grid() }),
        }
    }

    pub fn at(&mut self, x: &[f32]) -> f64 {
        match &self.penalty {
            Some(penalty) => {
                penalty.forward(x, &mut self.transformed);
                penalty.value(&self.transformed)
            }
            None => self.relative_difference.map_or(0.0, |prior| prior.value(x)),
        }
    }
}
