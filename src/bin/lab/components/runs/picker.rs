//! The choice of an algorithm: the catalogue by family, searchable, with a line on each.

use leptos::prelude::*;
use sinoptic::Choice;
use sinoptic::solver::{Algorithm, Family, Settings};

use super::search::{NothingFound, Search, SearchBox, members};
use crate::components::widgets::{Dialog, DialogKind, Prose};
use crate::state::document::Document;

#[component]
pub fn AlgorithmPicker(
    title: &'static str,
    /// Algorithms that cannot solve its problem are disabled.
    document: Document,
    open: RwSignal<bool>,
    #[prop(into)] on_choose: Callback<&'static Algorithm>,
) -> impl IntoView {
    let on_choose = move |algorithm: &'static Algorithm| {
        open.set(false);
        on_choose.run(algorithm);
    };
    view! {
        <Dialog title kind=DialogKind::Wide open>
            <AlgorithmList document on_choose />
        </Dialog>
    }
}

#[component]
fn AlgorithmList(
    document: Document,
    #[prop(into)] on_choose: Callback<&'static Algorithm>,
) -> impl IntoView {
    let search = Search::default();
    let outline = document.experiment.read().outline();
    let entry = |algorithm: &'static Algorithm| {
        let refusal = algorithm
            .check(&outline, &Settings::default())
            .err()
            .map(|error| format!("{}.", error.cause()));
        view! {
            <button
                type="button"
                disabled=refusal.is_some()
                hidden=move || !search.finds(algorithm)
                on:click=move |_| on_choose.run(algorithm)
            >
                <b>{algorithm.label}</b>
                <span class="help">
                    <Prose text=refusal.as_deref().unwrap_or(algorithm.summary) />
                </span>
            </button>
        }
    };
    let family = |&family: &Family| {
        view! {
            <section hidden=move || !search.finds_in(family)>
                <h3>{family.describe().label}</h3>
                <div>{members(family).map(entry).collect_view()}</div>
            </section>
        }
    };
    view! {
        <SearchBox search />
        <div class="picker">
            <NothingFound search /> {Family::ALL.iter().map(family).collect_view()}
        </div>
    }
}
