//! Ticks a race at each repaint, for as long as its cursor advances.

use leptos::prelude::*;
use leptos::task::spawn_local;

use crate::browser;
use crate::state::race::{Race, Speed};

/// Drawing takes processor time from the solvers, so it is rationed. In milliseconds between repaints.
const DELAY_WHEN_PACED: i32 = 16;
const DELAY_AT_FULL_SPEED: i32 = 80;
const DELAY_FOR_REDUCED_MOTION: i32 = 1000;

#[derive(Clone, Copy)]
pub struct Clock {
    race: Race,
    is_ticking: StoredValue<bool>,
}

impl Clock {
    pub fn new(race: Race) -> Self {
        Self { race, is_ticking: StoredValue::new(false) }
    }

    /// Ticks at least once more.
    pub fn start(self, after_tick: impl Fn() + 'static) {
        if std::mem::replace(&mut self.is_ticking.write_value(), true) {
            return;
        }
        spawn_local(async move {
            let mut before = browser::now_seconds();
            loop {
                browser::next_frame().await;
                if self.is_ticking.is_disposed() {
                    return;
                }
                let now = browser::now_seconds();
                let has_advanced = self.race.tick(now - std::mem::replace(&mut before, now));
                after_tick();
                if !has_advanced {
                    return self.is_ticking.set_value(false);
                }
                browser::sleep(self.delay()).await;
            }
        });
    }

    fn delay(self) -> i32 {
        match self.race.playback.speed.get_untracked() {
            _ if self.race.playback.cursor.get_untracked() <= 1.0 => 0,
            _ if browser::prefers_reduced_motion() => DELAY_FOR_REDUCED_MOTION,
            Speed::FULL => DELAY_AT_FULL_SPEED,
            _ => DELAY_WHEN_PACED,
        }
    }
}
