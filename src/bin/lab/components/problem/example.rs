//! The choice of a built-in experiment.

use leptos::prelude::*;
use sinoptic::experiment::Experiment;

use crate::components::widgets::{Entry, Select};
use crate::state::document::Document;
use crate::state::examples::EXAMPLES;

#[component]
pub fn ExamplePicker(document: Document) -> impl IntoView {
    let chosen = Memo::new(move |_| {
        let title = &document.experiment.read().title;
        EXAMPLES
            .iter()
            .find(|(_, example)| example.title == *title)
            .map_or("", |(name, _)| name)
            .to_owned()
    });
    let entries = move || {
        let own = chosen.read().is_empty().then(|| Entry::new("", "Your own"));
        own.into_iter()
            .chain(EXAMPLES.iter().map(|(name, example)| Entry::new(name, &example.title)))
            .collect::<Vec<_>>()
    };
    let load = move |name: String| {
        Experiment::builtin(&name)
            .into_iter()
            .for_each(|example| document.load(example, Vec::new()))
    };
    view! {
        <div class="group example"><Select label="Example" entries chosen on_change=load /></div>
    }
}
