//! A race: an experiment goes in; images, curves and a transport come out.
//!
//! The workers compute ahead of a cursor, which counts data passes. Everything on the screen shows
//! the race as it was at the cursor, which is what keeps runs in step and lets the user go back.

mod curves;
mod entrant;
mod inspector;
mod optimum;
mod panel;
mod playback;
mod tiles;
mod transport;
mod viewing;
mod work;

use leptos::prelude::*;
use sinoptic::experiment::{Experiment, Optimum, RunSpec};

use crate::pool::Lease;
use crate::protocol::{Input, OpenFile, Picture, ProblemSummary};

pub use entrant::Entrant;
pub use inspector::{colour_bar, inspector, profile_chart};
pub use panel::{chart_panel, chart_panel_of};
pub use playback::{Playback, Speed};
pub use tiles::{TileExtras, tiles};
pub use transport::{status, transport};
pub use viewing::Viewing;

/// Lives, and keeps its workers, for as long as the component that made it.
#[derive(Clone, Copy)]
pub struct Race {
    pub experiment: Signal<Experiment>,
    pub files: Signal<Vec<OpenFile>>,
    /// The truth and the data. Those of the last problem stay until the next is ready.
    pub scene: RwSignal<Option<ProblemSummary>>,
    pub entrants: RwSignal<Vec<Entrant>>,
    /// What the reference run has found of Φ* so far.
    pub optimum: RwSignal<Option<Optimum>>,
    /// Its image x*.
    pub minimiser: RwSignal<Option<Picture>>,
    /// Why the problem could not be prepared, if so.
    pub refusal: RwSignal<Option<String>>,
    pub playback: Playback,
    /// 1, unless the host wants a finer look, such as the path of every step.
    pub samples_per_pass: StoredValue<usize>,
    /// Fires at most once a repaint, when the histories have changed or the cursor has moved.
    news: Trigger,
    backstage: StoredValue<Backstage>,
}

#[derive(Default)]
struct Backstage {
    /// The experiment without its runs.
    problem: Option<Input>,
    preparation: Option<Lease>,
    search: Option<optimum::Search>,
    entrants_made: u32,
    ticking: bool,
}

impl Race {
    /// Starts at once, and restarts whatever a change of the experiment affects.
    pub fn new(
        experiment: Signal<Experiment>,
        files: Signal<Vec<OpenFile>>,
        speed: RwSignal<Speed>,
    ) -> Self {
        let race = Self {
            experiment,
            files,
            scene: RwSignal::default(),
            entrants: RwSignal::default(),
            optimum: RwSignal::default(),
            minimiser: RwSignal::default(),
            refusal: RwSignal::default(),
            playback: Playback::new(speed),
            samples_per_pass: StoredValue::new(1),
            news: Trigger::new(),
            backstage: StoredValue::default(),
        };
        Effect::new(move || {
            let (experiment, files) = (experiment.get(), files.get());
            untrack(|| race.follow(&experiment, &files));
        });
        Effect::new(move || {
            race.playback.watch();
            untrack(|| race.wake());
        });
        on_cleanup(move || {
            race.entrants.with_untracked(|entrants| entrants.iter().for_each(Entrant::restart))
        });
        race
    }

    /// Subscribes the caller to the race's progress, and returns the cursor.
    pub fn watch(self) -> f64 {
        self.news.track();
        self.entrants.track();
        // With uneven subsets a pass's sample comes a little after it, and a pause at that pass should show it.
        let overshoot = if self.playback.playing.get() {
            0.0
        } else {
            0.45 / self.samples_per_pass.get_value() as f64
        };
        self.playback.cursor.get() + overshoot
    }

    /// A run's image at the cursor.
    pub fn image(self, entrant: &Entrant) -> Option<Picture> {
        let cursor = self.watch();
        entrant.history.read_value().frame_at(cursor).map(|frame| frame.image.clone())
    }

    /// Starts every run afresh, paused at pass 0.
    pub fn reset(self) {
        self.entrants.read_untracked().iter().for_each(Entrant::restart);
        self.playback.seek(0.0);
    }

    fn follow(self, experiment: &Experiment, files: &[OpenFile]) {
        let problem = crate::protocol::Input::new(experiment, Vec::new(), files);
        let is_new = self.backstage.read_value().problem.as_ref() != Some(&problem);
        if is_new {
            self.entrants.read().iter().for_each(Entrant::restart);
            self.playback.start_again();
            self.prepare(problem);
        }
        self.assign_entrants(experiment.contenders());
        self.wake();
    }

    /// Leaves an unchanged run running, and restarts a changed one in its place.
    fn assign_entrants(self, specs: Vec<RunSpec>) {
        let mut spare = self.entrants.get();
        let mut claim = |fits: &dyn Fn(&RunSpec) -> bool| {
            spare
                .iter()
                .position(|entrant| fits(&entrant.spec.read()))
                .map(|index| spare.remove(index))
        };
        let mut claimed: Vec<_> =
            specs.iter().map(|spec| claim(&|old| same_but_for_name(old, spec))).collect();
        for (entrant, spec) in
            claimed.iter_mut().zip(&specs).filter(|(entrant, _)| entrant.is_none())
        {
            *entrant = claim(&|old| old.algorithm == spec.algorithm).inspect(Entrant::restart);
        }
        spare.iter().for_each(Entrant::restart);

        let mut colours: Vec<usize> =
            claimed.iter().flatten().map(|entrant| entrant.palette_index).collect();
        let mut new_entrant = |spec: &RunSpec| {
            let colour = (0..).find(|colour| !colours.contains(colour)).unwrap_or_default();
            colours.push(colour);
            let mut backstage = self.backstage.write_value();
            backstage.entrants_made += 1;
            let spec = ArcRwSignal::new(spec.clone());
            Entrant {
                key: backstage.entrants_made,
                palette_index: colour,
                spec,
                history: ArcStoredValue::default(),
            }
        };
        let settle = |(entrant, spec): (Option<Entrant>, RunSpec)| {
            let entrant = entrant.unwrap_or_else(|| new_entrant(&spec));
            if *entrant.spec.read() != spec {
                entrant.spec.set(spec);
            }
            entrant
        };
        self.entrants.set(claimed.into_iter().zip(specs).map(settle).collect());
    }
}

fn same_but_for_name(one: &RunSpec, other: &RunSpec) -> bool {
    let mut renamed = one.clone();
    renamed.name.clone_from(&other.name);
    renamed == *other
}
