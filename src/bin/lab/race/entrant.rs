//! One run in a race, and all that it has reported.

use leptos::prelude::*;
use sinoptic::experiment::{RunSpec, Sample};
use sinoptic::solver::Algorithm;

use crate::plot::{Colour, PASS_SLACK};
use crate::pool::Lease;
use crate::protocol::{EARLY_PASSES, Frame, Picture, Progress, RunInfo, Termination};

/// A run that never ends must not fill the memory, so past this its older samples are thinned out.
const MOST_SAMPLES: usize = 200_000;
/// Stands in for the length of a run until its worker has reported it.
const USUAL_PASSES: f64 = 50.0;

/// It keeps its place and its colour when its run is restarted.
#[derive(Clone)]
pub struct Entrant {
    pub key: u32,
    pub palette_index: usize,
    pub spec: ArcRwSignal<RunSpec>,
    /// Changes silently. [`Race::watch`](super::Race::watch) tells when to look again.
    pub history: ArcStoredValue<History>,
}

impl Entrant {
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
        *self.history.write_value() = History::default();
    }
}

#[derive(Default)]
pub struct History {
    pub samples: Vec<Sample>,
    /// A bounded selection, in order.
    pub frames: Vec<Frame>,
    pub info: RunInfo,
    /// The least objective so far.
    pub best: Option<f64>,
    /// The frames' samples, with their distance from `distances_to` filled in.
    pub(super) distances: Vec<Sample>,
    pub(super) distances_to: Option<Picture>,
    pub(super) lease: Option<Lease>,
    pub(super) awaits_reply: bool,
}

impl History {
    /// How many passes have been computed.
    pub fn frontier(&self) -> f64 {
        self.samples.last().map_or(0.0, |sample| sample.passes)
    }

    pub fn count_until(samples: &[Sample], passes: f64) -> usize {
        samples.partition_point(|sample| sample.passes <= passes + PASS_SLACK)
    }

    /// The last frame that is not past `passes`, or else the first.
    pub fn frame_at(&self, passes: f64) -> Option<&Frame> {
        let later = self.frames.partition_point(|frame| frame.sample.passes <= passes + PASS_SLACK);
        self.frames.get(later.saturating_sub(1))
    }

    /// How it ended, once `passes` has come that far.
    pub fn ending_at(&self, passes: f64) -> Option<&Termination> {
        self.info.termination.as_ref().filter(|_| passes + PASS_SLACK >= self.frontier())
    }

    pub(super) fn end(&mut self, ending: Termination) {
        self.info.termination = Some(ending);
        self.info.expected_passes = Some(self.frontier());
        self.lease = None;
    }

    pub(super) fn take_in(&mut self, progress: Progress, most_frames: usize) {
        let objectives = progress.samples.iter().filter_map(|sample| sample.objective);
        self.best =
            objectives.chain(self.best).filter(|objective| objective.is_finite()).reduce(f64::min);
        self.samples.extend(progress.samples);
        if self.samples.len() > MOST_SAMPLES {
            let older = self.samples.drain(..MOST_SAMPLES / 2).step_by(2).collect::<Vec<_>>();
            self.samples.splice(..0, older);
        }
        self.frames.extend(progress.frames);
        while self.frames.len() > most_frames {
            self.drop_least_missed_frame();
        }
        self.info = progress.info;
        if let Some(ending) = self.info.termination.take() {
            self.end(ending);
        }
    }

    /// The one that leaves the smallest hole, relative to the passes before it. Never the first or last.
    fn drop_least_missed_frame(&mut self) {
        let hole = |index: &usize| {
            let (before, after) =
                (self.frames[index - 1].sample.passes, self.frames[index + 1].sample.passes);
            (after - before) / (before + EARLY_PASSES)
        };
        let least = (1..self.frames.len() - 1).min_by(|a, b| hole(a).total_cmp(&hole(b)));
        self.frames.remove(least.unwrap_or(0));
    }
}
