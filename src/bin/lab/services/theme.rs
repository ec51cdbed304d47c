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
    let stored = storage().and_then(|storage| storage.get_item(STORAGE_KEY).ok().flatten());
    let chosen = [Theme::Light, Theme::Dark]
        .into_iter()
        .find(|theme| stored.as_deref() == Some(name(*theme)));
    chosen.unwrap_or_else(of_system)
}

fn storage() -> Option<web_sys::Storage> {
    window().local_storage().ok().flatten()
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
    if let Some(storage) = storage() {
        let follows_system = other == of_system();
        let _ = if follows_system {
            storage.remove_item(STORAGE_KEY)
        } else {
            storage.set_item(STORAGE_KEY, name(other))
        };
    }
    theme.set(other);
}
