//! Presenter mode, in which single keys drive the race.

use leptos::prelude::*;
use wasm_bindgen::JsCast;
use web_sys::{Element, KeyboardEvent};

use crate::browser;
use crate::components::widgets::close_drawer;
use crate::state::active_race::ActiveRace;
use crate::state::mode::Mode;
use crate::state::notices;
use crate::state::race::Speed;

/// In any mode, Escape first closes a drawer.
pub fn listen_for_keys(mode: RwSignal<Mode>, active: ActiveRace) {
    browser::listen(leptos::ev::keydown, move |event| {
        if event.key() == "Escape" && !event.default_prevented() && close_drawer() {
            return;
        }
        if *mode.read_untracked() == Mode::Present
            && is_for_presenter(&event)
            && handle_key(&event.key(), mode, active).is_some()
        {
            event.prevent_default();
        }
    });
}

pub fn toggle(mode: RwSignal<Mode>) {
    if *mode.read_untracked() == Mode::Present {
        return mode.set(Mode::Normal);
    }
    mode.set(Mode::Present);
    // Or else Space would press the button again.
    if let Some(focused) = document().active_element() {
        let _ = focused.unchecked_into::<web_sys::HtmlElement>().blur();
    }
    notices::info(
        "`Space` plays and pauses, `←` and `→` step, `R` resets, `F` is full speed, `Esc` leaves.",
    );
}

/// Whether the control in focus has no use for the key.
fn is_for_presenter(event: &KeyboardEvent) -> bool {
    let selector = match event.key().as_str() {
        "Escape" => "dialog",
        " " => "dialog, button, summary, select, textarea, input:not([type=range])",
        "ArrowLeft" | "ArrowRight" => "dialog, select, textarea, input",
        _ => "dialog, select, textarea, input[type=text], input[type=search]",
    };
    let is_taken = event_target::<Element>(event)
        .closest(&format!("{selector}, .code"))
        .ok()
        .flatten()
        .is_some();
    !(is_taken
        || event.default_prevented()
        || event.ctrl_key()
        || event.meta_key()
        || event.alt_key())
}

/// Returns nothing if the key means nothing here. A presenter's clicker sends the page keys.
fn handle_key(key: &str, mode: RwSignal<Mode>, active: ActiveRace) -> Option<()> {
    match key {
        "Escape" => mode.set(Mode::Normal),
        " " => active.race()?.play_or_pause(),
        "ArrowRight" | "PageDown" => active.race()?.step(1.0),
        "ArrowLeft" | "PageUp" => active.race()?.step(-1.0),
        "r" | "R" => active.race()?.reset(),
        "f" | "F" => active.race()?.playback.speed.update(|speed| {
            *speed = if *speed == Speed::FULL { Speed::NORMAL } else { Speed::FULL }
        }),
        _ => return None,
    }
    Some(())
}
