//! The sliders and choices that a lesson's front matter asks for.

use std::sync::Arc;

use leptos::prelude::*;
use sinoptic::Result;
use sinoptic::experiment::Experiment;
use sinoptic::experiment::file::{Key, Value};

use crate::document::Document;
use crate::lesson::Control;
use crate::plot::format::numeric;
use crate::shell::notice;
use crate::widgets::{self, Caption, Entry, Stops};

pub fn control(document: Document, control: &'static Control) -> AnyView {
    if control.options.is_empty() { slider(document, control) } else { choice(document, control) }
}

/// Makes a change, or else says why not.
pub fn change(document: Document, edit: impl FnOnce(&Experiment) -> Result<Experiment>) {
    let before = document.experiment.get_untracked();
    match edit(&before) {
        Ok(changed) => document.load(changed, Vec::new()),
        Err(error) => notice::error(error),
    }
}

fn slider(
    document: Document,
    Control { label, help, key, from, to, .. }: &'static Control,
) -> AnyView {
    let start = document.experiment.get_untracked();
    let stops = if *from >= 0.0 && *to >= 10.0 * from {
        Stops::log(*from, *to)
    } else {
        Stops::linear(*from, *to)
    };
    let is_count = start.with(key, from + 1e-3 * (to - from)).is_err();
    let stops = Signal::stored(if is_count { stops.whole() } else { stops });
    let value = Memo::new(move |_| numeric(&document.experiment.read().get(key)?));
    // An emptied box returns to the lesson's own value.
    let first = start.get(key).unwrap_or(Value::Float(*from));
    let set = move |typed: Option<f64>| {
        change(document, |now| now.with(key, typed.map_or(first.clone(), Value::from)))
    };
    let is_idle = move || Key::find(key).is_ok_and(|key| !key.applies(&document.experiment.read()));
    let slider = widgets::slider(Caption::new(label, help), stops, value.into(), Arc::new(set));
    view! { <div hidden=is_idle>{slider}</div> }.into_any()
}

fn choice(document: Document, Control { label, help, options, .. }: &'static Control) -> AnyView {
    let chosen = RwSignal::new(options[0].label.clone());
    let entries = options.iter().map(|option| Entry::new(&option.label, &option.label)).collect();
    let set = move |name: String| {
        for option in options.iter().filter(|option| option.label == name) {
            change(document, |now| option.apply(now));
        }
        chosen.set(name);
    };
    view! {
        <div class="options">
            <span aria-hidden="true">{label.as_str()}</span>
            {widgets::segments(label, entries, chosen.into(), Arc::new(set))}
            <p class="help">{crate::widgets::maths::prose(help)}</p>
        </div>
    }
    .into_any()
}
