//! When a run ends.

use super::sample::Sample;
use crate::experiment::file::RunSpec;

/// The passes of a run that states no limit, and of one that states only a tolerance.
const USUAL_PASSES: f64 = 50.0;
const PASSES_FOR_TOLERANCE: f64 = 2000.0;
/// Passes are sums of fractions.
pub(super) const SLACK: f64 = 1e-9;

pub(super) struct Limits {
    passes: f64,
    iterations: f64,
    seconds: f64,
    pub tolerance: Option<f64>,
}

impl Limits {
    pub fn new(spec: &RunSpec) -> Self {
        let unlimited = spec.iterations.is_none() && spec.seconds.is_none();
        let usual = if spec.tolerance.is_some() { PASSES_FOR_TOLERANCE } else { USUAL_PASSES };
        Self {
            passes: spec.passes.unwrap_or(if unlimited { usual } else { f64::INFINITY }),
            iterations: spec.iterations.map_or(f64::INFINITY, |count| count as f64),
            seconds: spec.seconds.unwrap_or(f64::INFINITY),
            tolerance: spec.tolerance,
        }
    }

    pub fn is_timed(&self) -> bool {
        self.seconds.is_finite()
    }

    pub fn counts_only_passes(&self) -> bool {
        !self.is_timed() && self.iterations.is_infinite()
    }

    /// The share of the nearest budget that is spent.
    pub fn spent(&self, sample: &Sample) -> f64 {
        let budgets = [
            (sample.passes, self.passes),
            (sample.iteration as f64, self.iterations),
            (sample.seconds, self.seconds),
        ];
        budgets
            .into_iter()
            .map(|(used, budget)| if used + SLACK >= budget { 1.0 } else { used / budget })
            .fold(0.0, f64::max)
    }

    /// Whether the gap, proven if it can be, is within the tolerance of Φ. With no objective, the
    /// fixed-point residual stands in.
    pub fn is_close_enough(&self, sample: &Sample, has_objective: bool) -> bool {
        let error = match sample.objective {
            Some(objective) => sample
                .gap_bound
                .or(sample.gap_estimate)
                .map(|gap| if gap > 0.0 { gap / objective.abs() } else { 0.0 }),
            None => sample.residual.filter(|_| !has_objective),
        };
        error.zip(self.tolerance).is_some_and(|(error, tolerance)| error <= tolerance)
    }
}
