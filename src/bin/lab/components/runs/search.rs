//! Searching the catalogue.

use leptos::prelude::*;
use sinoptic::Choice;
use sinoptic::solver::{Algorithm, Family, catalogue};

pub fn members(family: Family) -> impl Iterator<Item = &'static Algorithm> {
    catalogue().iter().filter(move |algorithm| algorithm.family == family)
}

/// The words that the user has typed.
#[derive(Clone, Copy, Default)]
pub struct Search(RwSignal<String>);

impl Search {
    /// Whether every word is somewhere in its description.
    pub fn finds(self, algorithm: &Algorithm) -> bool {
        let Algorithm { name, label, summary, family, .. } = algorithm;
        let about = format!("{name} {label} {summary} {}", family.describe().label).to_lowercase();
        self.0.read().to_lowercase().split_whitespace().all(|word| about.contains(word))
    }

    pub fn finds_in(self, family: Family) -> bool {
        members(family).any(|algorithm| self.finds(algorithm))
    }

    pub fn clear(self) {
        self.0.set(String::new());
    }
}

#[component]
pub fn SearchBox(search: Search) -> impl IntoView {
    view! {
        <input
            type="search"
            autofocus
            aria-label="Search algorithms"
            placeholder=format!("Search {} algorithms", catalogue().len())
            prop:value=move || search.0.get()
            on:input=move |event| search.0.set(event_target_value(&event))
        />
    }
}

#[component]
pub fn NothingFound(search: Search) -> impl IntoView {
    let is_found = move || catalogue().iter().any(|algorithm| search.finds(algorithm));
    view! { <p class="muted" hidden=is_found>"No algorithm matches. Try a shorter word."</p> }
}
