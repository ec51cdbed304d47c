//! The page on a projector or in a frame, and the presenter's keys.

use leptos::prelude::*;
use wasm_bindgen::JsCast;
use web_sys::{Element, KeyboardEvent};

use crate::race::Speed;
use crate::shell::app::Spotlight;
use crate::shell::route::Route;
use crate::shell::{notice, route};
use crate::{browser, widgets};

const PRESENTER_TEXT_SCALE: f64 = 1.35;

#[derive(Clone, PartialEq)]
pub enum Mode {
    Normal,
    /// Large type, and single keys that drive the race.
    Present,
    /// No header, and only these controls: dotted keys of the experiment, `runs`, `chart` and `transport`.
    Embed(Vec<String>),
}

impl Mode {
    fn read(route: &Route) -> Option<Self> {
        match route.get("mode")? {
            "present" => Some(Self::Present),
            "embed" => Some(Self::Embed(
                route.get("show").unwrap_or_default().split(',').map(String::from).collect(),
            )),
            _ => Some(Self::Normal),
        }
    }

    pub fn write(&self, route: &mut Route) {
        if *self != Self::Normal {
            route.set("mode", self.name());
        }
        if let Self::Embed(shown) = self {
            route.set("show", shown.join(","));
        }
    }

    fn name(&self) -> &'static str {
        match self {
            Self::Normal => "normal",
            Self::Present => "present",
            Self::Embed(_) => "embed",
        }
    }

    pub fn shows(&self, control: &str) -> bool {
        if let Self::Embed(shown) = self { shown.iter().any(|name| name == control) } else { true }
    }

    /// How much larger than usual text is. The style sheet scales the rest to match.
    pub fn text_scale(&self) -> f64 {
        if *self == Self::Present { PRESENTER_TEXT_SCALE } else { 1.0 }
    }
}

pub fn current() -> RwSignal<Mode> {
    expect_context()
}

/// A presenter stays one from tab to tab, so a route that names no mode leaves that one on.
pub fn provide(spotlight: Spotlight) {
    let route = route::current();
    let mode = RwSignal::new(Mode::read(&route.read_untracked()).unwrap_or(Mode::Normal));
    provide_context(mode);
    Effect::new(move || {
        let unnamed =
            if *mode.read_untracked() == Mode::Present { Mode::Present } else { Mode::Normal };
        mode.set(Mode::read(&route.read()).unwrap_or(unnamed));
    });
    Effect::new(move || browser::mark_root("data-mode", mode.read().name()));
    browser::listen(leptos::ev::keydown, move |event| {
        if event.key() == "Escape" && widgets::close_drawer() {
            return;
        }
        if *mode.read_untracked() == Mode::Present
            && is_for_presenter(&event)
            && obey(&event.key(), mode, spotlight).is_some()
        {
            event.prevent_default();
        }
    });
}

pub fn toggle_presenter(mode: RwSignal<Mode>) {
    if *mode.read_untracked() == Mode::Present {
        return mode.set(Mode::Normal);
    }
    mode.set(Mode::Present);
    // Or else Space would press the button again.
    if let Some(focused) = document().active_element() {
        let _ = focused.unchecked_into::<web_sys::HtmlElement>().blur();
    }
    notice::remark(
        "`Space` plays and pauses, `←` and `→` step, `R` resets, `F` is full speed, `Esc` leaves.",
    );
}

/// Whether the control in focus has no use for the key.
fn is_for_presenter(event: &KeyboardEvent) -> bool {
    let takers = match event.key().as_str() {
        "Escape" => "dialog",
        " " => "dialog, button, summary, select, textarea, input:not([type=range])",
        "ArrowLeft" | "ArrowRight" => "dialog, select, textarea, input",
        _ => "dialog, select, textarea, input[type=text], input[type=search]",
    };
    let is_taken = event_target::<Element>(event).closest(takers).ok().flatten().is_some();
    !(is_taken
        || event.default_prevented()
        || event.ctrl_key()
        || event.meta_key()
        || event.alt_key())
}

/// Returns nothing if the key means nothing here. A presenter's clicker sends the page keys.
fn obey(key: &str, mode: RwSignal<Mode>, spotlight: Spotlight) -> Option<()> {
    let race = || spotlight.get_untracked().map(|(race, _)| race);
    match key {
        "Escape" => mode.set(Mode::Normal),
        " " => race()?.play_or_pause(),
        "ArrowRight" | "PageDown" => race()?.step(1.0),
        "ArrowLeft" | "PageUp" => race()?.step(-1.0),
        "r" | "R" => race()?.reset(),
        "f" | "F" => race()?.playback.speed.update(|speed| {
            *speed = if *speed == Speed::FULL { Speed::NORMAL } else { Speed::FULL }
        }),
        _ => return None,
    }
    Some(())
}
