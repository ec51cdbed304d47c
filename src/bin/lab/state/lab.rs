//! The Lab's state, which outlives its tab.

use leptos::prelude::*;
use sinoptic::experiment::RunSpec;
use sinoptic::solver::Algorithm;

use super::document::{Document, run_like};
use super::examples::opening_example;
use super::import::ScanFiles;
use super::mode::Mode;
use super::notices;
use super::race::{Race, Speed};
use super::route::Route;
use super::view::ViewSettings;

#[derive(Clone, Copy)]
pub struct Lab {
    pub document: Document,
    pub settings: ViewSettings,
    pub speed: RwSignal<Speed>,
    pub mode: RwSignal<Mode>,
    pub route: ReadSignal<Route>,
    /// The state as it was last read from the address or written to it.
    pub recorded: RwSignal<Route>,
    /// Whether files are being read and tried.
    pub opening: RwSignal<bool>,
    /// The name of the run whose script is open in the editor.
    pub editing: RwSignal<Option<String>>,
    /// The scan that is being imported.
    pub scan_files: RwSignal<Option<ScanFiles>>,
}

impl Lab {
    pub const TAB: &str = "lab";

    pub fn new(route: ReadSignal<Route>, mode: RwSignal<Mode>) -> Self {
        Self {
            document: Document::new(opening_example()),
            settings: ViewSettings::default(),
            speed: RwSignal::default(),
            mode,
            route,
            recorded: RwSignal::default(),
            opening: RwSignal::default(),
            editing: RwSignal::default(),
            scan_files: RwSignal::default(),
        }
    }

    /// Adds a run that is this one as a script, and opens that. Returns whether it could.
    pub fn edit_copy(self, original: &RunSpec) -> bool {
        self.document.add_copy(original).map(|name| self.editing.set(Some(name))).is_some()
    }

    /// The same from the simplest method that fits the problem.
    pub fn write_script(self) -> bool {
        let experiment = self.document.experiment.get_untracked();
        let like =
            |name| Some(run_like(Algorithm::find(name).ok()?, experiment.contenders().last()));
        let mut starts = ["pgd", "pdhg"].into_iter().filter_map(like);
        starts
            .find(|run| run.check(&experiment.outline()).is_ok())
            .is_some_and(|run| self.edit_copy(&run))
    }

    pub fn is_open(self) -> bool {
        ["", Self::TAB].contains(&self.route.read_untracked().tab.as_str())
    }

    /// Returns to the last experiment that worked when a worker refuses the present one.
    pub fn undo_refusals(self, race: Race) {
        let document = self.document;
        let last_good = StoredValue::new((opening_example(), Vec::new()));
        Effect::new(move || {
            if race.problem.read().is_some() {
                last_good.set_value((
                    document.experiment.get_untracked(),
                    document.files.get_untracked(),
                ));
            }
        });
        Effect::new(move || {
            if let Some(reason) = race.refusal.get() {
                let (experiment, files) = last_good.get_value();
                untrack(|| document.load(experiment, files));
                notices::error(reason);
            }
        });
    }
}
