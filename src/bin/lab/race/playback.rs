//! Moves the cursor: at a pace that a class can follow, or as fast as the slowest run.

use leptos::prelude::*;
use leptos::task::spawn_local;

use super::Race;
use crate::browser;
use crate::plot::PASS_SLACK;

/// Drawing takes processor time from the solvers, so it is rationed. In milliseconds between repaints.
const REST_WHEN_PACED: i32 = 16;
const REST_AT_FULL_SPEED: i32 = 80;
const REST_FOR_REDUCED_MOTION: i32 = 1000;
/// How far ahead of the cursor a paced run is computed.
const LEAD_SECONDS: f64 = 0.3;

#[derive(Clone, Copy, PartialEq)]
pub struct Speed {
    pub name: &'static str,
    pub label: &'static str,
    /// How long a whole race takes, unless its runs need longer.
    seconds: f64,
}

impl Speed {
    pub const SLOW: Self = Self { name: "slow", label: "Slow", seconds: 40.0 };
    pub const NORMAL: Self = Self { name: "normal", label: "Normal", seconds: 8.0 };
    pub const FULL: Self = Self { name: "full", label: "Full speed", seconds: 0.0 };
    pub const ALL: [Self; 3] = [Self::SLOW, Self::NORMAL, Self::FULL];

    pub fn named(name: &str) -> Self {
        Self::ALL.into_iter().find(|speed| speed.name == name).unwrap_or_default()
    }
}

impl Default for Speed {
    fn default() -> Self {
        if prefers_reduced_motion() { Self::FULL } else { Self::NORMAL }
    }
}

fn prefers_reduced_motion() -> bool {
    browser::media_matches("(prefers-reduced-motion: reduce)")
}

#[derive(Clone, Copy)]
pub struct Playback {
    /// The pass that is shown.
    pub cursor: RwSignal<f64>,
    /// Stays true at the end of a race, so that the next change plays too.
    pub playing: RwSignal<bool>,
    pub speed: RwSignal<Speed>,
    /// Fires when the user moves the cursor.
    moved: Trigger,
}

impl Playback {
    pub(super) fn new(speed: RwSignal<Speed>) -> Self {
        Self {
            cursor: RwSignal::new(0.0),
            playing: RwSignal::new(true),
            speed,
            moved: Trigger::new(),
        }
    }

    /// Pauses at this pass.
    pub fn seek(self, passes: f64) {
        self.playing.set(false);
        self.cursor.set(passes);
        self.moved.notify();
    }

    /// A paused race stays at its pass, to show what a change does there. One that is playing goes
    /// back to its first image, not to the blank before it, which would flicker under a slider.
    pub(super) fn start_again(self) {
        if self.playing.get_untracked() {
            self.cursor.set(1.0);
        }
    }

    pub(super) fn watch(self) {
        self.playing.track();
        self.speed.track();
        self.moved.track();
    }
}

impl Race {
    /// The passes that the longest run is expected to take.
    pub fn horizon(self) -> f64 {
        self.entrants
            .read_untracked()
            .iter()
            .map(super::Entrant::expected_passes)
            .fold(0.0, f64::max)
    }

    /// How far the slowest run that has not ended has come.
    pub(super) fn rear(self) -> Option<f64> {
        let entrants = self.entrants.read_untracked();
        let histories = entrants.iter().map(|entrant| entrant.history.read_value());
        histories
            .filter(|history| history.info.termination.is_none())
            .map(|history| history.frontier())
            .reduce(f64::min)
    }

    /// Whether every run has ended and nothing is still being played.
    pub fn is_finished(self) -> bool {
        let at_end = self.watch() + PASS_SLACK >= self.horizon();
        !self.entrants.read().is_empty()
            && self.rear().is_none()
            && (at_end || !self.playback.playing.get())
    }

    pub fn is_running(self) -> bool {
        self.playback.playing.get() && !self.is_finished()
    }

    pub fn play_or_pause(self) {
        let (Playback { cursor, playing, .. }, was_running) =
            (self.playback, untrack(|| self.is_running()));
        if was_running {
            cursor.update(|cursor| *cursor = (*cursor + PASS_SLACK).floor());
        } else if cursor.get_untracked() + PASS_SLACK >= self.horizon() {
            if self.playback.speed.get_untracked() == Speed::FULL {
                self.reset();
            }
            cursor.set(0.0);
        }
        playing.set(!was_running);
    }

    /// Pauses one pass later, or earlier.
    pub fn step(self, passes: f64) {
        let from = (self.playback.cursor.get_untracked() + PASS_SLACK).floor();
        self.playback.seek((from + passes).clamp(0.0, self.horizon()));
    }

    /// Passes a second.
    fn pace(self) -> f64 {
        self.horizon().max(1.0) / self.playback.speed.get_untracked().seconds
    }

    /// The pass up to which runs should be computed for now.
    pub(super) fn demand(self) -> f64 {
        let cursor = self.playback.cursor.get_untracked();
        if self.playback.playing.get_untracked() {
            cursor + (self.pace() * LEAD_SECONDS).max(1.0)
        } else {
            cursor
        }
    }

    /// Puts the workers to work, and sees that the screen follows.
    pub(super) fn wake(self) {
        if self.backstage.is_disposed() {
            return;
        }
        self.feed_workers();
        if std::mem::replace(&mut self.backstage.write_value().ticking, true) {
            return;
        }
        spawn_local(async move {
            let mut before = browser::now_seconds();
            loop {
                browser::next_frame().await;
                let now = browser::now_seconds();
                if self.backstage.is_disposed()
                    || !self.tick(now - std::mem::replace(&mut before, now))
                {
                    break;
                }
                browser::sleep(self.rest()).await;
            }
            self.backstage.try_update_value(|backstage| backstage.ticking = false);
        });
    }

    fn rest(self) -> i32 {
        match self.playback.speed.get_untracked() {
            _ if self.playback.cursor.get_untracked() <= 1.0 => 0,
            _ if prefers_reduced_motion() => REST_FOR_REDUCED_MOTION,
            Speed::FULL => REST_AT_FULL_SPEED,
            _ => REST_WHEN_PACED,
        }
    }

    /// Returns whether to go on ticking.
    fn tick(self, seconds: f64) -> bool {
        let Playback { cursor, playing, .. } = self.playback;
        let (before, horizon) = (cursor.get_untracked(), self.horizon());
        let wanted =
            if playing.get_untracked() { before + self.pace() * seconds.max(1e-3) } else { before };
        // A restarted run catches up with the cursor, which waits for it and never goes back.
        let after = wanted.min(self.rear().map_or(horizon, |rear| rear.max(before))).min(horizon);
        if after != before {
            cursor.set(after);
        }
        self.news.notify();
        self.feed_workers();
        after > before
    }
}
