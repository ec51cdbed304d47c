//! Moves the cursor: at a pace that a class can follow, or as fast as the slowest run.

use leptos::prelude::*;
use sinoptic::app::plot::PASS_SLACK;

use super::model::Race;
use super::playback::{Playback, Speed};
use super::run::LiveRun;

/// How far ahead of the cursor a paced run is computed.
const LEAD_SECONDS: f64 = 0.3;

impl Race {
    /// Whether every run has ended and nothing is still being played.
    pub fn is_finished(self) -> bool {
        let at_end = self.watch() + PASS_SLACK >= self.horizon();
        !self.runs.read().is_empty()
            && self.slowest_passes().is_none()
            && (at_end || !self.playback.playing.get())
    }

    /// Whether a tile still waits for its first image. The cursor then waits too.
    pub fn is_setting_up(self) -> bool {
        let is_blank = |run: &LiveRun| {
            let history = run.history.read_value();
            history.restarts == 0 && history.frames.is_empty() && history.info.termination.is_none()
        };
        let lacks_problem = self.problem.read().is_none() && self.slowest_passes().is_some();
        lacks_problem || self.runs.read().iter().any(is_blank)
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

    /// Starts every run afresh, paused at pass 0.
    pub fn reset(self) {
        self.restart_runs();
        self.playback.seek(0.0);
    }

    /// Passes a second.
    fn pace(self) -> f64 {
        self.horizon().max(1.0) / self.playback.speed.get_untracked().seconds
    }

    /// The pass up to which runs should be computed for now.
    pub fn passes_wanted(self) -> f64 {
        let cursor = self.playback.cursor.get_untracked();
        if self.playback.playing.get_untracked() {
            cursor + (self.pace() * LEAD_SECONDS).max(1.0)
        } else {
            cursor
        }
    }

    /// Lets some time pass, and returns whether the cursor has advanced.
    pub fn tick(self, seconds: f64) -> bool {
        let Playback { cursor, playing, .. } = self.playback;
        let (before, horizon) = (cursor.get_untracked(), self.horizon());
        let moves = playing.get_untracked() && !untrack(|| self.is_setting_up());
        let wanted = if moves { before + self.pace() * seconds.max(1e-3) } else { before };
        // A restarted run catches up with the cursor, which waits for it and never goes back.
        let after = wanted
            .min(self.slowest_passes().map_or(horizon, |slowest| slowest.max(before)))
            .min(horizon);
        if after != before {
            cursor.set(after);
        }
        self.ticked.notify();
        after > before
    }
}
