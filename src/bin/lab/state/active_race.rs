//! The race that the header exports and the presenter's keys drive.

use leptos::prelude::*;

use super::race::Race;
use super::view::ViewSettings;

#[derive(Clone, Copy, Default)]
pub struct ActiveRace(RwSignal<Option<(Race, ViewSettings)>>);

impl ActiveRace {
    pub fn get(self) -> Option<(Race, ViewSettings)> {
        self.0.get()
    }

    pub fn race(self) -> Option<Race> {
        self.get().map(|(race, _)| race)
    }

    /// For as long as the calling component lives.
    pub fn set(self, race: Race, settings: ViewSettings) {
        self.0.set(Some((race, settings)));
        on_cleanup(move || {
            if self.0.get_untracked().is_some_and(|(active, _)| active.runs == race.runs) {
                self.0.set(None);
            }
        });
    }
}
