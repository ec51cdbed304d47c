//! What a first visit is told, until it is dismissed.

use leptos::prelude::*;

use super::glossary::Glossed;
use super::widgets::{Icon, IconButton};
use crate::browser;

const STORAGE_KEY: &str = "sinoptic-welcomed";
const TEXT: &str = "Each algorithm rebuilds the same image from noisy measurements, by minimising the same objective Φ. \
    The chart shows the gap that each has left after so many passes over the data: lower and sooner is better.";

#[component]
pub fn Welcome() -> impl IntoView {
    let is_shown = RwSignal::new(browser::stored(STORAGE_KEY).is_none());
    let remember = || _ = browser::store(STORAGE_KEY, Some("1"));
    let dismiss = move || {
        remember();
        is_shown.set(false);
    };
    view! {
        <section class="welcome" aria-label="Welcome" hidden=move || !is_shown.get()>
            <p>
                <Glossed text=TEXT /> " "
                <a class="start" href="#/lessons" on:click=move |_| remember()>"Start the course →"</a>
            </p>
            <IconButton label="Hide this welcome" icon=Icon::Close on_click=dismiss />
        </section>
    }
}
