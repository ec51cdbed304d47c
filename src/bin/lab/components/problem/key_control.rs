//! The control for any key of the experiment file.

use leptos::either::EitherOf4;
use leptos::prelude::*;
use sinoptic::app::format::numeric;
use sinoptic::experiment::file::{Key, Value};
use sinoptic::{Alternative, Kind};

use super::object::ObjectPicker;
use crate::components::widgets::{Checkbox, Entry, Select, Slider, Stops};
use crate::state::document::Document;
use crate::state::problem_edits::{resized, with_scanner};

/// Nothing, if there is no such key or it has no control.
#[component]
pub fn KeyControl(document: Document, path: &'static str) -> impl IntoView {
    let key = Key::find(path).ok()?;
    let Key { path, label, unit, help, .. } = *key;
    let value = Memo::new(move |_| document.experiment.read().get(path));
    Some(match (key.kind, key.slider) {
        _ if path == "data.phantom" => EitherOf4::A(view! { <ObjectPicker document /> }),
        (Kind::Choice(alternatives), _) => {
            let entries = entries(document, key, alternatives);
            let chosen = move || {
                value
                    .read()
                    .as_ref()
                    .and_then(Value::as_str)
                    .unwrap_or(alternatives[0].name)
                    .to_owned()
            };
            let on_change = move |name: String| match path {
                "operator.kind" => document.change_problem(|problem| with_scanner(&problem, &name)),
                _ => document.set(path, Some(name.into())),
            };
            EitherOf4::B(view! { <Select label help entries chosen on_change /> })
        }
        (Kind::Flag, _) => {
            let checked = move || value.get() == Some(true.into());
            let on_change = move |on: bool| document.set(path, Some(on.into()));
            EitherOf4::C(view! { <Checkbox label help checked on_change /> })
        }
        (kind, Some((least, most))) => {
            let stops = if least > 0.0 && most >= 20.0 * least {
                Stops::log(least, most)
            } else {
                Stops::linear(least, most)
            };
            let stops = if matches!(kind, Kind::Number(..)) { stops } else { stops.whole() };
            let on_change = move |number: Option<f64>| match (kind, number) {
                (Kind::Size(_), Some(columns)) => {
                    document.change_problem(|problem| resized(&problem, columns))
                }
                _ => document.set(path, number.map(Value::from)),
            };
            let value = move || numeric(value.read().as_ref()?);
            EitherOf4::D(view! { <Slider label unit help stops value on_change /> })
        }
        _ => return None,
    })
}

/// Each alternative is tried, to disable those that cannot be. Sliders seldom change that, so they do not redo it.
fn entries(
    document: Document,
    key: &'static Key,
    alternatives: &'static [Alternative],
) -> Signal<Vec<Entry>> {
    let constraints = Memo::new(move |_| {
        let experiment = document.experiment.read();
        let (data, objective) = (&experiment.data, &experiment.objective);
        (
            experiment.operator.kind,
            data.file.is_some(),
            data.noise.kind,
            objective.fidelity,
            objective.regulariser,
            objective.weights_file.is_some(),
            objective.terms.len(),
            objective.lower,
            objective.upper,
        )
    });
    let entries = Memo::new(move |_| {
        let (_, is_from_file, ..) = constraints.get();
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
