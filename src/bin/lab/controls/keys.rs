//! The control for any key of the experiment file.

use std::sync::Arc;

use leptos::prelude::*;
use sinoptic::Alternative;
use sinoptic::experiment::file::{Key, Value};

use super::{examples, object};
use crate::document::Document;
use crate::format::numeric;
use crate::widgets::{self, Caption, Entry, Stops};
use sinoptic::Kind;

/// Nothing, if there is no such key or it has no control.
pub fn key_control(document: Document, path: &str) -> AnyView {
    let Ok(key) = Key::find(path) else { return ().into_any() };
    let caption = Caption { label: key.label, unit: key.unit, help: key.help };
    let value = Memo::new(move |_| document.experiment.read().get(key.path));
    match (key.kind, key.slider) {
        _ if key.path == "data.phantom" => object::picker(document),
        (Kind::Choice(alternatives), _) => {
            let chosen = Signal::derive(move || {
                value.read().as_ref().and_then(Value::as_str).unwrap_or(alternatives[0].name).into()
            });
            let set = move |name: String| match key.path {
                "operator.kind" => {
                    document.change_problem(|problem| examples::with_scanner(&problem, &name))
                }
                path => document.set(path, Some(name.into())),
            };
            widgets::select(caption, entries(document, key, alternatives), chosen, Arc::new(set))
        }
        (Kind::Flag, _) => widgets::checkbox(
            caption,
            Signal::derive(move || value.get() == Some(true.into())),
            Arc::new(move |on| document.set(key.path, Some(on.into()))),
        ),
        (kind, Some((least, most))) => {
            let stops = if least > 0.0 && most >= 20.0 * least {
                Stops::log(least, most)
            } else {
                Stops::linear(least, most)
            };
            let stops = if matches!(kind, Kind::Number(..)) { stops } else { stops.whole() };
            let set = move |number: Option<f64>| match (kind, number) {
                (Kind::Size(_), Some(columns)) => {
                    document.change_problem(|problem| examples::resized(&problem, columns))
                }
                _ => document.set(key.path, number.map(Value::from)),
            };
            widgets::slider(
                caption,
                Signal::stored(stops),
                Signal::derive(move || numeric(value.read().as_ref()?)),
                Arc::new(set),
            )
        }
        _ => ().into_any(),
    }
}

/// Each alternative is tried, to disable those that cannot be. Sliders seldom change that, so they do not redo it.
fn entries(
    document: Document,
    key: &'static Key,
    alternatives: &'static [Alternative],
) -> Signal<Vec<Entry>> {
    let circumstances = Memo::new(move |_| {
        let experiment = document.experiment.read();
        let (data, objective) = (&experiment.data, &experiment.objective);
        (
            experiment.operator.kind,
            data.file.is_some(),
            data.noise.kind,
            objective.fidelity,
            objective.regulariser,
            objective.lower,
            objective.upper,
        )
    });
    let entries = Memo::new(move |_| {
        let (_, is_from_file, ..) = circumstances.get();
        let problem = document.problem();
        let entry = |alternative: &Alternative| {
            let is_preset = key.path == "operator.kind" && !is_from_file;
            let trial = if is_preset {
                Ok(())
            } else {
                problem.with(key.path, alternative.name).and_then(|changed| changed.validate())
            };
            Entry::tried(alternative, trial)
        };
        alternatives.iter().map(entry).collect()
    });
    entries.into()
}
