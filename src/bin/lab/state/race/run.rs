//! One run in a race.

use leptos::prelude::*;
use sinoptic::app::plot::Colour;
use sinoptic::app::script;
use sinoptic::experiment::RunSpec;
use sinoptic::solver::Algorithm;

use super::history::History;

/// Stands in for the length of a run until its worker has reported it.
const USUAL_PASSES: f64 = 50.0;

/// It keeps its place and its colour when its run is restarted.
#[derive(Clone)]
pub struct LiveRun {
    pub key: u32,
    pub palette_index: usize,
    pub spec: ArcRwSignal<RunSpec>,
    /// Changes silently. `Race::watch` tells when to look again.
    pub history: ArcStoredValue<History>,
}

impl LiveRun {
    pub(super) fn new(key: u32, palette_index: usize, spec: RunSpec) -> Self {
        let history = ArcStoredValue::default();
        Self { key, palette_index, spec: ArcRwSignal::new(spec), history }
    }

    /// Its own name, or its algorithm's label where the name only repeats the algorithm's.
    pub fn name(&self) -> String {
        let spec = self.spec.read();
        match (Algorithm::find(&spec.algorithm), spec.name.strip_prefix(&spec.algorithm)) {
            (Ok(algorithm), Some(rest)) if rest.is_empty() || rest.starts_with('-') => {
                format!("{}{}", algorithm.label, rest.replacen('-', " ", 1))
            }
            _ => spec.name.clone(),
        }
    }

    /// The passes that it will take in all, as far as anyone can tell.
    pub fn expected_passes(&self) -> f64 {
        self.history
            .read_value()
            .info
            .expected_passes
            .or_else(|| self.spec.read_untracked().passes)
            .unwrap_or(USUAL_PASSES)
    }

    pub fn colour(&self) -> Colour {
        Colour::Run(self.palette_index)
    }

    pub fn restart(&self) {
        self.history.write_value().clear();
    }

    pub fn is_script(&self) -> bool {
        self.spec.read().algorithm == script::ALGORITHM
    }

    /// A script's curve comes back if its new form fails.
    pub(super) fn restart_edited(&self) {
        if self.is_script() { self.history.write_value().clear_for_edit() } else { self.restart() }
    }

    /// Differs between runs, and between the starts of one run.
    pub fn attempt(&self) -> (u32, u32) {
        (self.key, self.history.read_value().restarts)
    }
}
