//! The theme, which follows the system's until the user chooses the other.

use leptos::prelude::*;
use sinoptic::app::plot::Theme;
use wasm_bindgen::prelude::*;

use crate::browser;

const STORAGE_KEY: &str = "sinoptic-theme";
const PREFERS_DARK: &str = "(prefers-color-scheme: dark)";

fn name(theme: Theme) -> &'static str {
    if theme == Theme::Dark { "dark" } else { "light" }
}

fn of_system() -> Theme {
    if browser::media_matches(PREFERS_DARK) { Theme::Dark } else { Theme::Light }
}

fn preferred() -> Theme {
    let stored = browser::stored(STORAGE_KEY);
    let chosen = [Theme::Light, Theme::Dark]
        .into_iter()
        .find(|theme| stored.as_deref() == Some(name(*theme)));
    chosen.unwrap_or_else(of_system)
}

pub fn follow_preference() -> RwSignal<Theme> {
    let theme = RwSignal::new(preferred());
    if let Ok(Some(system)) = window().match_media(PREFERS_DARK) {
        let follow = Closure::<dyn Fn()>::new(move || theme.set(preferred()));
        system.set_onchange(Some(follow.into_js_value().unchecked_ref()));
    }
    Effect::new(move || browser::mark_root("data-theme", name(theme.get())));
    theme
}

pub fn toggle(theme: RwSignal<Theme>) {
    let other = if theme.get_untracked() == Theme::Dark { Theme::Light } else { Theme::Dark };
    browser::store(STORAGE_KEY, (other != of_system()).then(|| name(other)));
    theme.set(other);
}
