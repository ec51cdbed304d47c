//! The form that says what a sweep varies.

use std::sync::Arc;

use leptos::prelude::*;
use sinoptic::experiment::Experiment;
use sinoptic::experiment::file::{Key, SweepSpec, Value, Vary};
use sinoptic::experiment::sweep::Sweep;
use sinoptic::solver::Algorithm;
use sinoptic::{Alternative, Result};

use crate::controls::key_control;
use crate::document::Document;
use crate::format;
use crate::widgets::{self, Caption, Stops, unique_id};
use sinoptic::Kind;

/// A key that can be swept.
#[derive(Clone, PartialEq)]
struct Candidate {
    key: String,
    label: String,
    /// Values to start from, as they would be typed.
    values: String,
}

#[derive(Clone, Copy)]
pub struct Plan {
    /// The Lab's experiment with a `[sweep]`, but for the keys that vary.
    document: Document,
    /// Each a key, or nothing, and its values as typed.
    rows: StoredValue<Vec<(RwSignal<String>, RwSignal<String>)>>,
    candidates: StoredValue<Vec<Candidate>>,
}

impl Plan {
    /// Starts from the experiment's own `[sweep]`, if it has one.
    pub fn new(mut experiment: Experiment) -> Self {
        experiment.runs = experiment.contenders();
        let mut candidates = candidates(&experiment);
        let own = Sweep::new(&experiment).map(|sweep| sweep.axes().to_vec()).unwrap_or_default();
        let mut chosen: Vec<Candidate> = own
            .iter()
            .map(|axis| {
                let values: Vec<String> =
                    (0..axis.values.len()).map(|index| axis.label(index)).collect();
                Candidate {
                    key: axis.key.clone(),
                    label: axis.key.clone(),
                    values: values.join(", "),
                }
            })
            .collect();
        if chosen.is_empty() {
            let usual = ["run.subsets", "run.step_scale", "objective.weight"];
            chosen.extend(
                usual
                    .iter()
                    .filter_map(|key| candidates.iter().find(|known| known.key == *key))
                    .take(2)
                    .cloned(),
            );
        }
        let unknown: Vec<_> = chosen
            .iter()
            .filter(|row| candidates.iter().all(|known| known.key != row.key))
            .cloned()
            .collect();
        candidates.extend(unknown);
        experiment.sweep.get_or_insert_with(|| {
            let mut spec = SweepSpec::default();
            (spec.repeats, spec.target) = (3, 1e-3);
            spec
        });
        let mut rows: Vec<_> = chosen
            .into_iter()
            .map(|row| (RwSignal::new(row.key), RwSignal::new(row.values)))
            .collect();
        rows.resize_with(rows.len().max(2), Default::default);
        Self {
            document: Document::new(experiment),
            rows: StoredValue::new(rows),
            candidates: StoredValue::new(candidates),
        }
    }

    /// The experiment that `sinoptic sweep` would run to the same results.
    pub fn experiment(self) -> Result<(Experiment, Sweep)> {
        let mut experiment = self.document.experiment.get_untracked();
        let rows = self.rows.read_value();
        let varied = rows.iter().filter(|(key, _)| !key.read_untracked().is_empty());
        experiment.sweep.get_or_insert_default().vary = varied
            .map(|(key, values)| {
                Vary::listed(&key.read_untracked(), parse(&values.read_untracked()))
            })
            .collect();
        Sweep::new(&experiment).map(|sweep| (experiment, sweep))
    }

    pub fn form(self) -> AnyView {
        let document = self.document;
        let passes = Signal::derive(move || {
            document.experiment.read().runs.iter().filter_map(|run| run.passes).reduce(f64::max)
        });
        let limit = move |passes: Option<f64>| {
            document.change_runs(|runs| {
                runs.iter_mut().for_each(|run| run.passes = passes);
                Ok(())
            });
        };
        let caption = Caption::new(
            "Passes at most",
            "A run that has not reached the target by then counts as never.",
        );
        view! {
            {self.rows.get_value().into_iter().enumerate().map(|(index, (key, values))| self.row(index, key, values)).collect_view()}
            {["sweep.target", "sweep.measure", "sweep.repeats"].map(|path| key_control(document, path)).into_iter().collect_view()}
            {widgets::slider(caption, Signal::stored(Stops::log(10.0, 2000.0).whole()), passes, Arc::new(limit))}
        }
        .into_any()
    }

    fn row(self, index: usize, key: RwSignal<String>, values: RwSignal<String>) -> AnyView {
        let (id, name) = (unique_id(), format!("Key {}", index + 1));
        let choose = move |event| {
            let chosen = event_target_value(&event);
            values.set(
                self.candidates
                    .read_value()
                    .iter()
                    .find(|known| known.key == chosen)
                    .map(|known| known.values.clone())
                    .unwrap_or_default(),
            );
            key.set(chosen);
        };
        let option = move |known: Candidate| view! { <option value=known.key.clone() selected=*key.read_untracked() == known.key>{known.label}</option> };
        view! {
            <div class="varied">
                <label for=id.clone()>{name.clone()}</label>
                <select id=id on:change=choose>
                    <option value="">"None"</option>
                    {self.candidates.get_value().into_iter().map(option).collect_view()}
                </select>
                <input
                    type="text"
                    aria-label=format!("{name}, values")
                    title="Its values, parted by commas"
                    hidden=move || key.read().is_empty()
                    prop:value=move || values.get()
                    on:input=move |event| values.set(event_target_value(&event))
                />
            </div>
        }
        .into_any()
    }
}

/// A TOML list without its brackets, in which names need no quotes.
fn parse(text: &str) -> Vec<Value> {
    match format!("[{text}]").parse() {
        Ok(Value::Array(values)) => values,
        _ => text
            .split([',', ';', ' '])
            .filter(|word| !word.is_empty())
            .map(|word| word.parse().unwrap_or_else(|_| word.into()))
            .collect(),
    }
}

fn candidates(experiment: &Experiment) -> Vec<Candidate> {
    let names = |alternatives: &[Alternative]| {
        alternatives.iter().take(5).map(|choice| choice.name).collect::<Vec<_>>().join(", ")
    };
    let typed = |values: &[f64]| {
        values
            .iter()
            .map(|&value| format::rounded(value).to_string())
            .collect::<Vec<_>>()
            .join(", ")
    };
    let views = experiment.outline().views.unwrap_or(60) as f64;
    let mut candidates: Vec<Candidate> = Vec::new();
    for run in &experiment.runs {
        let Ok(algorithm) = Algorithm::find(&run.algorithm) else { continue };
        for parameter in
            algorithm.parameters().filter(|parameter| algorithm.uses(parameter, &run.settings))
        {
            let values = match (parameter.key, parameter.kind) {
                ("subsets", _) => typed(
                    &[2.0, 6.0, 20.0, 60.0, 200.0]
                        .into_iter()
                        .filter(|&count| count <= views)
                        .collect::<Vec<_>>(),
                ),
                (_, Kind::Choice(alternatives)) => names(alternatives),
                (_, Kind::Flag) => "false, true".into(),
                (_, Kind::Count(..)) => "1, 3, 10, 30".into(),
                _ => "0.5, 1, 2, 4".into(),
            };
            let key = format!("run.{}", parameter.key);
            if candidates.iter().all(|known| known.key != key) {
                candidates.push(Candidate {
                    key,
                    label: format!("Runs: {}", parameter.label),
                    values,
                });
            }
        }
    }
    for key in Key::all().filter(|key| {
        key.applies(experiment) && key.path != "format" && !key.path.starts_with("sweep.")
    }) {
        let now = experiment.get(key.path).as_ref().and_then(format::numeric);
        let values = match (key.kind, now, key.slider) {
            (Kind::Choice(alternatives), ..) => names(alternatives),
            (Kind::Flag, ..) => "false, true".into(),
            (Kind::Size(_), ..) => "32, 64, 128".into(),
            (_, Some(now), _) if now != 0.0 => typed(&[now / 4.0, now / 2.0, now, 2.0 * now]),
            (Kind::Count(..) | Kind::Number(..), _, Some((least, most))) => {
                typed(&[least, least.midpoint(most), most])
            }
            (Kind::Count(..) | Kind::Number(..), ..) => "1, 2".into(),
            _ => continue,
        };
        candidates.push(Candidate { key: key.path.into(), label: key.label.into(), values });
    }
    candidates
}
