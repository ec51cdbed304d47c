//! An experiment that the user edits. It is always valid: a change that would spoil it gets a
//! notice and is not made.

use leptos::prelude::*;
use sinoptic::Result;
use sinoptic::app::protocol::{self, OpenFile};
use sinoptic::experiment::file::Value;
use sinoptic::experiment::{Experiment, RunSpec};
use sinoptic::solver::Algorithm;

use super::notices;

#[derive(Clone, Copy)]
pub struct Document {
    pub experiment: RwSignal<Experiment>,
    pub files: RwSignal<Vec<OpenFile>>,
    /// Fires when another experiment takes the place of this one.
    pub loaded: Trigger,
    /// An experiment that waits for the user to open its arrays.
    pub pending: StoredValue<Option<Experiment>>,
    /// The runs as the user chose them. Those that a change of the problem rules out return with it.
    chosen_runs: StoredValue<Vec<RunSpec>>,
}

impl Document {
    pub fn new(experiment: Experiment) -> Self {
        Self {
            chosen_runs: StoredValue::new(experiment.runs.clone()),
            experiment: RwSignal::new(experiment),
            files: RwSignal::default(),
            loaded: Trigger::new(),
            pending: StoredValue::default(),
        }
    }

    /// The files that are open, with these in place of any of the same names. A folder is replaced whole.
    pub fn files_with(self, mut files: Vec<OpenFile>) -> Vec<OpenFile> {
        let outermost =
            |file: &OpenFile| file.name.split('/').next().unwrap_or_default().to_owned();
        let replaced: std::collections::BTreeSet<String> = files.iter().map(outermost).collect();
        let mut kept = self.files.get_untracked();
        kept.retain(|old| !replaced.contains(&outermost(old)));
        files.extend(kept);
        files
    }

    /// Whether these files include all that an experiment names. If not, it waits for the rest.
    pub fn is_complete(self, experiment: &Experiment, files: &[OpenFile]) -> bool {
        let names = experiment.files();
        let missing: Vec<_> = names
            .iter()
            .filter(|name| protocol::find_file(files, name).is_none())
            .map(|name| format!("`{name}`"))
            .collect();
        self.pending.set_value((!missing.is_empty()).then(|| experiment.clone()));
        if !missing.is_empty() {
            notices::error(format!(
                "The experiment also needs {}. Choose its arrays with Open files.",
                missing.join(" and ")
            ));
        }
        missing.is_empty()
    }

    /// Takes another experiment, and any files that come with it.
    pub fn load(self, experiment: Experiment, files: Vec<OpenFile>) {
        let files = self.files_with(files);
        let runs = experiment.runs.clone();
        if self.is_complete(&experiment, &files) && self.commit(Ok(experiment)) {
            self.chosen_runs.set_value(runs);
            self.files.set(files);
            self.loaded.notify();
        }
    }

    /// Loads a changed copy of the whole experiment, or else says why not.
    pub fn edit(self, edit: impl FnOnce(&Experiment) -> Result<Experiment>) {
        match edit(&self.experiment.get_untracked()) {
            Ok(changed) => self.load(changed, Vec::new()),
            Err(error) => notices::error(error),
        }
    }

    /// Sets a key outside the runs, or returns it to its default.
    pub fn set(self, path: &str, value: Option<Value>) {
        self.change_problem(|problem| match value {
            Some(value) => problem.with(path, value),
            None => problem.without(path),
        });
    }

    /// The experiment without its runs.
    pub fn problem(self) -> Experiment {
        let mut problem = self.experiment.get_untracked();
        problem.runs.clear();
        problem
    }

    /// Changes the problem, and keeps those runs that fit it.
    pub fn change_problem(self, change: impl FnOnce(Experiment) -> Result<Experiment>) {
        self.commit(change(self.problem()).map(|problem| self.with_fitting_runs(problem)));
    }

    /// Returns whether the change was made.
    pub fn change_runs(self, change: impl FnOnce(&mut Vec<RunSpec>) -> Result<()>) -> bool {
        let mut experiment = self.experiment.get_untracked();
        experiment.runs = experiment.contenders();
        let is_made = self.commit(change(&mut experiment.runs).map(|()| experiment));
        if is_made {
            self.chosen_runs.set_value(self.experiment.read_untracked().runs.clone());
        }
        is_made
    }

    /// Returns whether it could.
    pub fn add_run(self, algorithm: &Algorithm) -> bool {
        self.change_runs(|runs| {
            runs.push(run_like(algorithm, runs.last()));
            Ok(())
        })
    }

    fn commit(self, changed: Result<Experiment>) -> bool {
        match changed.and_then(|experiment| experiment.validate().map(|()| experiment)) {
            Ok(experiment) => {
                notices::clear_errors();
                self.experiment.set(experiment);
                true
            }
            Err(error) => {
                notices::error(error);
                false
            }
        }
    }

    fn with_fitting_runs(self, mut problem: Experiment) -> Experiment {
        let outline = problem.outline();
        let racing = self.experiment.read_untracked().runs.clone();
        let mut reasons = Vec::new();
        for mut run in self.chosen_runs.get_value() {
            if let (Some(sinoptic::solver::Value::Number(subsets)), Some(views)) =
                (run.settings.get("subsets"), outline.views)
            {
                let _ = run.settings.set("subsets", subsets.min(views as f64));
            }
            match run.check(&outline) {
                Ok(()) => problem.runs.push(run),
                Err(error) if racing.iter().any(|other| other.algorithm == run.algorithm) => {
                    reasons.push(error.cause().to_owned())
                }
                Err(_) => {}
            }
        }
        if !reasons.is_empty() {
            notices::info(format!("Some runs sit this problem out: {}.", reasons.join("; ")));
        }
        problem
    }
}

/// A run that goes as far as another, to be comparable with it.
pub fn run_like(algorithm: &Algorithm, other: Option<&RunSpec>) -> RunSpec {
    let mut run = RunSpec::new(algorithm.name);
    if let Some(other) = other {
        (run.passes, run.iterations, run.seconds) = (other.passes, other.iterations, other.seconds);
    }
    run
}
