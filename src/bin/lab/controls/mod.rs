//! The controls that edit a [`Document`]. They derive from the library's lists of keys, choices
//! and algorithms, so whatever is added there appears here.

mod drawing;
mod examples;
mod keys;
mod model;
mod object;
mod picker;
mod runs;

use leptos::prelude::*;
use sinoptic::experiment::Experiment;
use sinoptic::experiment::file::Key;

use crate::document::Document;
use crate::shell::mode::{self, Mode};
use crate::widgets::{self, Icon};
pub use examples::{opening_example, problems};
pub use keys::key_control;
pub use object::use_photograph;
pub use picker::{add_run, enter, matches, nothing_found, search_box};
pub use runs::run_controls;
use sinoptic::Kind;

/// The groups of the sidebar, each with the start of its keys. A key is in the first that fits.
const GROUPS: [(&str, &str); 6] = [
    ("Object", "data.phantom"),
    ("Scanner", "operator."),
    ("Noise", "data.noise."),
    ("Model", "objective."),
    ("Data", "data."),
    ("Image and seed", ""),
];
/// Keys that are not advanced, but fold away too, which keeps the opening page calm.
const FOLDED: [&str; 5] =
    ["seed", "image.size", "operator.span_deg", "operator.direction_deg", "objective.fidelity"];

fn group_of(key: &Key) -> &'static str {
    GROUPS.iter().find(|(_, start)| key.path.starts_with(start)).map_or("", |(title, _)| title)
}

/// The keys that apply to an experiment and have a control.
fn keys_of(experiment: &Experiment) -> impl Iterator<Item = &'static Key> {
    let has_control =
        |key: &&Key| key.slider.is_some() || matches!(key.kind, Kind::Choice(_) | Kind::Flag);
    // A photograph takes the place of the phantom, whose picker is the way back.
    let applies = |key: &&Key| {
        key.applies(experiment) || (key.path == "data.phantom" && !experiment.data.is_measured())
    };
    Key::all().filter(has_control).filter(applies)
}

/// Data from a file fixes the scanner and brings its own noise.
fn is_folded(key: &Key, experiment: &Experiment) -> bool {
    key.advanced
        || FOLDED.contains(&key.path)
        || (experiment.data.file.is_some() && group_of(key) != "Model")
}

/// The keys whose controls are in view.
pub fn main_keys(experiment: &Experiment) -> Vec<&'static Key> {
    keys_of(experiment).filter(|key| !is_folded(key, experiment)).collect()
}

pub fn sidebar(document: Document) -> AnyView {
    let mode = mode::current();
    let is_embedded = Memo::new(move |_| matches!(*mode.read(), Mode::Embed(_)));
    let in_view = move |key: &Key, experiment: &Experiment| match &*mode.read() {
        embed @ Mode::Embed(_) => embed.shows(key.path),
        _ => !is_folded(key, experiment),
    };
    let unfolded = RwSignal::new(false);
    let editing = RwSignal::new(false);
    let more = move || {
        view! {
            {groups(document, is_folded)}
            <div class="outlined">{widgets::button("Edit as text", move || editing.set(true))}</div>
        }
    };
    let rest = move || {
        view! {
            <div class="more">
                <button type="button" class="button" aria-expanded=move || unfolded.get().to_string() on:click=move |_| unfolded.update(|open| *open = !*open)>
                    "More" {Icon::More.view()}
                </button>
                {move || unfolded.get().then(more)}
            </div>
        }
    };

    view! {
        <aside class="sidebar" aria-label="Problem">
            <div class="scroller">
                {move || (!is_embedded.get()).then(|| examples::picker(document))}
                {groups(document, in_view)}
                {move || (!is_embedded.get()).then(rest)}
            </div>
            {model::model(document.experiment.into())}
            {widgets::dialog("The experiment file", "", editing, (move || examples::editor(document, editing)).into())}
        </aside>
    }
    .into_any()
}

fn groups(
    document: Document,
    wanted: impl Fn(&Key, &Experiment) -> bool + Copy + Send + Sync + 'static,
) -> AnyView {
    let group = |&(title, _): &(&'static str, &str)| {
        let paths = Memo::new(move |_| {
            let experiment = document.experiment.read();
            let keys = keys_of(&experiment)
                .filter(|key| group_of(key) == title && wanted(key, &experiment));
            keys.map(|key| key.path).collect()
        });
        group(document, title, paths)
    };
    GROUPS.iter().map(group).collect_view().into_any()
}

fn group(document: Document, title: &'static str, paths: Memo<Vec<&'static str>>) -> AnyView {
    view! {
        <section class="group" hidden=move || paths.read().is_empty()>
            <h2>{title}</h2>
            <For each=move || paths.get() key=|path| *path children=move |path| key_control(document, path) />
        </section>
    }
    .into_any()
}
