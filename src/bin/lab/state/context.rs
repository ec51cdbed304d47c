//! The state that the shell provides to every component.

use leptos::prelude::*;
use sinoptic::app::plot::Theme;

use super::active_race::ActiveRace;
use super::lab::Lab;
use super::mode::Mode;
use super::route::Route;

/// The route that the user last arrived at: by a link, Back or Forward.
pub fn route() -> ReadSignal<Route> {
    expect_context()
}

pub fn mode() -> RwSignal<Mode> {
    expect_context()
}

pub fn theme() -> RwSignal<Theme> {
    expect_context()
}

pub fn lab() -> Lab {
    expect_context()
}

pub fn active_race() -> ActiveRace {
    expect_context()
}
