//! The choice of an algorithm: the catalogue by family, searchable, with a line on each.

use leptos::prelude::*;
use sinoptic::Choice;
use sinoptic::experiment::RunSpec;
use sinoptic::solver::{Algorithm, Family, Settings, catalogue};

use crate::document::Document;
use crate::widgets::maths;
use crate::widgets::{self, Icon, Setter};

/// Whether every word of the query is somewhere in its description.
pub fn matches(algorithm: &Algorithm, query: &str) -> bool {
    let Algorithm { name, label, summary, family, .. } = algorithm;
    let about = format!("{name} {label} {summary} {}", family.describe().label).to_lowercase();
    query.to_lowercase().split_whitespace().all(|word| about.contains(word))
}

pub fn search_box(query: RwSignal<String>) -> AnyView {
    view! {
        <input
            type="search"
            autofocus
            aria-label="Search algorithms"
            placeholder=format!("Search {} algorithms", catalogue().len())
            prop:value=move || query.get()
            on:input=move |event| query.set(event_target_value(&event))
        />
    }
    .into_any()
}

pub fn nothing_found(query: RwSignal<String>) -> AnyView {
    let is_found = move || catalogue().iter().any(|algorithm| matches(algorithm, &query.read()));
    view! { <p class="muted" hidden=is_found>"No algorithm matches. Try a shorter word."</p> }
        .into_any()
}

/// A run that goes as far as another, to be comparable with it.
pub fn run_like(algorithm: &Algorithm, other: Option<&RunSpec>) -> RunSpec {
    let mut run = RunSpec::new(algorithm.name);
    if let Some(other) = other {
        (run.passes, run.iterations, run.seconds) = (other.passes, other.iterations, other.seconds);
    }
    run
}

/// Adds a run to the race, and returns whether it could.
pub fn enter(document: Document, algorithm: &Algorithm) -> bool {
    document.change_runs(|runs| {
        runs.push(run_like(algorithm, runs.last()));
        Ok(())
    })
}

pub fn add_run(document: Document) -> AnyView {
    let open = RwSignal::new(false);
    view! {
        <div class="add-run">
            {widgets::icon_button(Icon::Add, "Add a run", move || open.set(true))}
            {picker("Add a run", document, open, std::sync::Arc::new(move |algorithm| _ = enter(document, algorithm)))}
        </div>
    }
    .into_any()
}

pub fn picker(
    title: &'static str,
    document: Document,
    open: RwSignal<bool>,
    choose: Setter<&'static Algorithm>,
) -> AnyView {
    widgets::dialog(title, "wide", open, (move || list(document, open, &choose)).into())
}

fn list(document: Document, open: RwSignal<bool>, choose: &Setter<&'static Algorithm>) -> AnyView {
    let query = RwSignal::new(String::new());
    let outline = document.experiment.read().outline();
    let entry = |algorithm: &'static Algorithm| {
        let refusal = algorithm
            .check(&outline, &Settings::default())
            .err()
            .map(|error| format!("{}.", error.cause()));
        let choose = choose.clone();
        let on_click = move |_| {
            open.set(false);
            choose(algorithm);
        };
        view! {
            <button type="button" disabled=refusal.is_some() hidden=move || !matches(algorithm, &query.read()) on:click=on_click>
                <b>{algorithm.label}</b>
                <span class="help">{maths::prose(refusal.as_deref().unwrap_or(algorithm.summary))}</span>
            </button>
        }
    };
    let family = |&family: &Family| {
        let members =
            move || catalogue().iter().filter(move |algorithm| algorithm.family == family);
        view! {
            <section hidden=move || !members().any(|algorithm| matches(algorithm, &query.read()))>
                <h3>{family.describe().label}</h3>
                <div>{members().map(entry).collect_view()}</div>
            </section>
        }
    };
    view! {
        {search_box(query)}
        <div class="picker">{nothing_found(query)} {Family::ALL.iter().map(family).collect_view()}</div>
    }
    .into_any()
}
