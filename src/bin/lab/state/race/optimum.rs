//! What a race knows of Φ*.

use leptos::prelude::*;
use sinoptic::app::format;
use sinoptic::app::plot::OptimalValue;
use sinoptic::experiment::Optimum;

use super::model::Race;

/// The search rests once its error is this share of the least gap that any run has reached.
const GOOD_ENOUGH: f64 = 1e-3;

impl Race {
    fn best_of_runs(self) -> f64 {
        let runs = self.runs.read();
        runs.iter().filter_map(|run| run.history.read_value().best).fold(f64::INFINITY, f64::min)
    }

    /// It may stop being so when a run is added, and then the search goes on.
    pub fn is_optimum_good_enough(self) -> bool {
        let is_fine = |optimum: Optimum| {
            optimum.error < GOOD_ENOUGH * (self.best_of_runs() - optimum.objective)
        };
        self.slowest_passes().is_none() && self.optimum.get().is_some_and(is_fine)
    }

    /// Whether Φ* is still being looked for.
    pub fn is_refining(self) -> bool {
        self.ticked.track();
        !self.is_optimum_good_enough() && self.reference_pending.get_value()
    }

    /// A stated Φ* is taken as it is.
    pub fn optimal(self) -> Option<OptimalValue> {
        let stated = self.experiment.read().objective.optimum;
        OptimalValue::new(
            self.optimum.get().filter(|_| stated.is_none()),
            stated,
            self.best_of_runs(),
        )
    }

    /// What is known of Φ*, in a line.
    pub fn optimum_caption(self) -> String {
        let is_refining = self.is_refining();
        let Some(optimal) = self.optimal() else {
            return if is_refining { "Φ* is provisional" } else { "Φ* is unknown" }.into();
        };
        let objective = format::number(optimal.objective);
        let is_final = |optimum: &Optimum| optimum.settled || self.is_optimum_good_enough();
        let within = |error: f64| format::rough(error.max(optimal.error));
        match self.optimum.get().filter(is_final).map(|optimum| optimum.bound) {
            _ if self.experiment.read().objective.optimum.is_some() => {
                format!("Φ* = {objective}, as given")
            }
            Some(Some(bound)) => format!(
                "Φ* = {objective}, estimated to {} and certified to {}",
                within(0.0),
                within(bound)
            ),
            Some(None) => format!("Φ* = {objective}, estimated to {}", within(0.0)),
            None => format!("Φ* ≈ {objective}, provisional"),
        }
    }
}
