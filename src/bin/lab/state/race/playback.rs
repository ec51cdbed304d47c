//! Where the cursor is, and how fast it moves.

use leptos::prelude::*;

use crate::browser::prefers_reduced_motion;

#[derive(Clone, Copy, PartialEq)]
pub struct Speed {
    pub name: &'static str,
    pub label: &'static str,
    /// How long a whole race takes, unless its runs need longer.
    pub(super) seconds: f64,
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

#[derive(Clone, Copy)]
pub struct Playback {
    /// The pass that is shown.
    pub cursor: RwSignal<f64>,
    /// Stays true at the end of a race, so that the next change plays too.
    pub playing: RwSignal<bool>,
    pub speed: RwSignal<Speed>,
}

impl Playback {
    pub(super) fn new(speed: RwSignal<Speed>) -> Self {
        Self { cursor: RwSignal::new(0.0), playing: RwSignal::new(true), speed }
    }

    /// Pauses at this pass.
    pub fn seek(self, passes: f64) {
        self.playing.set(false);
        self.cursor.set(passes);
    }

    /// A paused race stays at its pass, to show what a change does there. One that is playing goes
    /// back to its first image, not to the blank before it, which would flicker under a slider.
    pub fn start_again(self) {
        if self.playing.get_untracked() {
            self.cursor.set(1.0);
        }
    }

    /// Subscribes the caller to what the user does, but not to the cursor's own advance. Every
    /// `seek` counts, since it sets `playing`.
    pub fn watch(self) {
        self.playing.track();
        self.speed.track();
    }
}
