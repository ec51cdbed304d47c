//! One run of a document, for the controls that change it.

use leptos::prelude::*;
use sinoptic::Result;
use sinoptic::experiment::RunSpec;
use sinoptic::experiment::file::Start;
use sinoptic::solver::{Algorithm, Parameter, Value};

use super::document::{Document, run_like};
use super::race::LiveRun;

/// What can end a run.
#[derive(Clone, Copy)]
pub enum Limit {
    Passes,
    Iterations,
    Seconds,
    Tolerance,
}

#[derive(Clone, Copy)]
pub struct RunEditor {
    pub document: Document,
    pub spec: Memo<RunSpec>,
    /// The most subsets that there can be, once that is known.
    pub views: Memo<Option<usize>>,
}

impl RunEditor {
    pub fn new(document: Document, run: &LiveRun, views: Memo<Option<usize>>) -> Self {
        let spec = run.spec.clone();
        Self { document, spec: Memo::new(move |_| spec.get()), views }
    }

    pub fn algorithm(self) -> Option<&'static Algorithm> {
        Algorithm::find(&self.spec.read().algorithm).ok()
    }

    fn change(self, change: impl FnOnce(&mut RunSpec) -> Result<()>) {
        let name = self.spec.get_untracked().name;
        self.document.change_runs(|runs| {
            runs.iter_mut().find(|run| run.name == name).map_or(Ok(()), change)
        });
    }

    pub fn set(self, key: &str, value: Option<Value>) {
        self.change(|run| {
            run.settings.remove(key);
            value.map_or(Ok(()), |value| run.settings.set(key, value))
        });
    }

    /// As it is set, or as the algorithm presets it.
    pub fn get(self, key: &str) -> Option<Value> {
        self.algorithm()?.resolve(&self.spec.read().settings, self.views.get()).get(key).cloned()
    }

    pub fn parameters(self) -> Vec<&'static Parameter> {
        let Some(algorithm) = self.algorithm() else { return Vec::new() };
        algorithm
            .parameters()
            .filter(|parameter| algorithm.uses(parameter, &self.spec.read().settings))
            .collect()
    }

    pub fn limit(self, limit: Limit) -> Option<f64> {
        let spec = self.spec.read();
        match limit {
            Limit::Passes => spec.passes,
            Limit::Iterations => spec.iterations.map(|count| count as f64),
            Limit::Seconds => spec.seconds,
            Limit::Tolerance => spec.tolerance,
        }
    }

    /// `None` returns it to its default.
    pub fn set_limit(self, limit: Limit, value: Option<f64>) {
        let key = ["passes", "iterations", "seconds", "tolerance"][limit as usize];
        let path = format!("run.{}.{key}", self.spec.get_untracked().name);
        let experiment = self.document.experiment.get_untracked();
        self.document.change_runs(|runs| {
            let changed = match value {
                Some(value) => experiment.with(&path, value),
                None => experiment.without(&path),
            };
            *runs = changed?.runs;
            Ok(())
        });
    }

    pub fn set_start(self, start: Start) {
        self.change(|run| {
            run.start = start;
            Ok(())
        });
    }

    pub fn set_algorithm(self, algorithm: &Algorithm) {
        self.change(|run| {
            *run = run_like(algorithm, Some(run));
            Ok(())
        });
    }

    pub fn remove(self) {
        let name = self.spec.get_untracked().name;
        self.document.change_runs(|runs| {
            runs.retain(|run| run.name != name);
            Ok(())
        });
    }
}
