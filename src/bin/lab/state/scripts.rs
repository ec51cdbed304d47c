//! The runs of a document that are scripts.

use leptos::prelude::*;
use sinoptic::app::script::{self, Script};
use sinoptic::experiment::RunSpec;
use sinoptic::solver::Algorithm;

use super::document::Document;
use super::notices;

impl Document {
    /// The script of the run with this name, if it has one.
    pub fn script(self, name: &str) -> Option<Script> {
        let runs = self.experiment.read().contenders();
        runs.iter()
            .find(|run| run.name == name && run.algorithm == script::ALGORITHM)
            .map(Script::of)
    }

    pub fn set_script(self, name: &str, script: &Script) {
        self.change_runs(|runs| {
            runs.iter_mut().find(|run| run.name == name).map_or(Ok(()), |run| script.put_in(run))
        });
    }

    /// Adds a run that is this one as a script, and returns its name.
    pub fn add_copy(self, original: &RunSpec) -> Option<String> {
        let (mut copy, left_out) = script::copy(original).map_err(notices::error).ok()?;
        let stem = format!("My {}", Algorithm::find(&original.algorithm).ok()?.label);
        let taken = self.experiment.read_untracked().contenders();
        let mut names =
            std::iter::once(stem.clone()).chain((2..).map(|count| format!("{stem} {count}")));
        copy.name = names.find(|name| taken.iter().all(|run| run.name != *name))?;
        let name = copy.name.clone();
        let is_added = self.change_runs(|runs| {
            runs.push(copy);
            Ok(())
        });
        if is_added && !left_out.is_empty() {
            notices::info(format!(
                "The copy has the usual `{}`, and not this run's.",
                left_out.join("`, `")
            ));
        }
        is_added.then_some(name)
    }
}
