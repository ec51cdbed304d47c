//! The mode that the address asks for.

use leptos::prelude::*;

use crate::browser;
use crate::state::mode::Mode;
use crate::state::route::Route;

/// A presenter stays one from tab to tab, so a route that names no mode leaves that one on.
pub fn follow(route: ReadSignal<Route>) -> RwSignal<Mode> {
    let mode = RwSignal::new(Mode::read(&route.read_untracked()).unwrap_or(Mode::Normal));
    Effect::new(move || {
        let unnamed =
            if *mode.read_untracked() == Mode::Present { Mode::Present } else { Mode::Normal };
        mode.set(Mode::read(&route.read()).unwrap_or(unnamed));
    });
    Effect::new(move || browser::mark_root("data-mode", mode.read().name()));
    mode
}
