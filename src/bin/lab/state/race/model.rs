//! The signals of a race.

use leptos::prelude::*;
use sinoptic::app::protocol::{Look, Mosaic, OpenFile, Picture, ProblemSummary, VolumeFile};
use sinoptic::experiment::{Experiment, Footprint, Optimum};

use super::excess::Excess;
use super::playback::{Playback, Speed};
use super::run::LiveRun;

pub struct Download {
    pub name: String,
    /// The run's key, or none for the truth.
    pub run: Option<u32>,
    pub file: VolumeFile,
}

#[derive(Clone, Copy)]
pub struct Race {
    pub experiment: Signal<Experiment>,
    pub files: Signal<Vec<OpenFile>>,
    /// The truth and the data. Those of the last problem stay until the next is ready.
    pub problem: RwSignal<Option<ProblemSummary>>,
    pub runs: RwSignal<Vec<LiveRun>>,
    /// What the reference run has found of Φ* so far.
    pub optimum: RwSignal<Option<Optimum>>,
    /// Its image x*.
    pub minimiser: RwSignal<Option<Picture>>,
    /// Whether the reference run is still to start or to settle.
    pub reference_pending: StoredValue<bool>,
    /// Why the problem could not be prepared, if so.
    pub refusal: RwSignal<Option<String>>,
    pub playback: Playback,
    /// The layout of its pictures, if they are of a volume.
    pub mosaic: Memo<Option<Mosaic>>,
    pub look: RwSignal<Look>,
    /// The look that the truth was last drawn with.
    pub truth_look: StoredValue<Look>,
    /// Volumes that the user has asked for, which are in the workers.
    pub downloads: StoredValue<Vec<Download>>,
    /// Set if its volume is too large for a tab. Nothing is then computed.
    pub excess: Memo<Option<Excess>>,
    /// Whether its volume is so large that Φ* is not looked for, which would double the work.
    pub is_large: Memo<bool>,
    /// 1, unless the host wants a finer look, such as the path of every step.
    pub samples_per_pass: StoredValue<usize>,
    /// Fires at most once a repaint, when the histories have changed or the cursor has moved.
    pub ticked: Trigger,
    /// Fires when there may be more to compute or to show.
    pub changed: Trigger,
    pub(super) last_key: StoredValue<u32>,
}

impl Race {
    /// It has no runs, and stands still, until a service drives it.
    pub fn new(
        experiment: Signal<Experiment>,
        files: Signal<Vec<OpenFile>>,
        speed: RwSignal<Speed>,
    ) -> Self {
        Self {
            experiment,
            files,
            problem: RwSignal::default(),
            runs: RwSignal::default(),
            optimum: RwSignal::default(),
            minimiser: RwSignal::default(),
            reference_pending: StoredValue::new(false),
            refusal: RwSignal::default(),
            playback: Playback::new(speed),
            mosaic: Memo::new(move |_| Mosaic::of(&experiment.read())),
            look: RwSignal::default(),
            truth_look: StoredValue::default(),
            downloads: StoredValue::default(),
            excess: Memo::new(move |_| Excess::of(&experiment.read())),
            is_large: Memo::new(move |_| Footprint::new(&experiment.read(), &()).is_large()),
            samples_per_pass: StoredValue::new(1),
            ticked: Trigger::new(),
            changed: Trigger::new(),
            last_key: StoredValue::new(0),
        }
    }

    /// Subscribes the caller to the race's progress, and returns the cursor.
    pub fn watch(self) -> f64 {
        self.ticked.track();
        self.runs.track();
        // With uneven subsets a pass's sample comes a little after it, and a pause at that pass should show it.
        let overshoot = if self.playback.playing.get() {
            0.0
        } else {
            0.45 / self.samples_per_pass.get_value() as f64
        };
        self.playback.cursor.get() + overshoot
    }

    /// The passes that the longest run is expected to take.
    pub fn horizon(self) -> f64 {
        self.runs.read_untracked().iter().map(LiveRun::expected_passes).fold(0.0, f64::max)
    }

    /// How far the slowest run that has not ended has come.
    pub(super) fn slowest_passes(self) -> Option<f64> {
        let runs = self.runs.read_untracked();
        let histories = runs.iter().map(|run| run.history.read_value());
        histories
            .filter(|history| history.info.termination.is_none())
            .map(|history| history.passes())
            .reduce(f64::min)
    }

    pub fn restart_runs(self) {
        self.runs.read_untracked().iter().for_each(LiveRun::restart);
    }
}
