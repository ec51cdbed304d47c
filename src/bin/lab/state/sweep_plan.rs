//! What a sweep is to vary, as the user has typed it so far.

use leptos::prelude::*;
use sinoptic::Result;
use sinoptic::experiment::Experiment;
use sinoptic::experiment::file::{SweepSpec, Value, Vary};
use sinoptic::experiment::sweep::Sweep;

use super::document::Document;
use super::sweep_keys::{Candidate, candidates};

/// A key, or nothing, and its values as typed.
#[derive(Clone, Copy, Default)]
pub struct Row {
    pub key: RwSignal<String>,
    pub values: RwSignal<String>,
}

#[derive(Clone, Copy)]
pub struct SweepPlan {
    /// The Lab's experiment with a `[sweep]`, but for the keys that vary.
    pub document: Document,
    pub rows: StoredValue<Vec<Row>>,
    pub candidates: StoredValue<Vec<Candidate>>,
}

impl SweepPlan {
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
            .map(|row| Row { key: RwSignal::new(row.key), values: RwSignal::new(row.values) })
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
        let varied = rows.iter().filter(|row| !row.key.read_untracked().is_empty());
        experiment.sweep.get_or_insert_default().vary = varied
            .map(|Row { key, values }| {
                Vary::listed(&key.read_untracked(), parse(&values.read_untracked()))
            })
            .collect();
        Sweep::new(&experiment).map(|sweep| (experiment, sweep))
    }

    /// Puts a key in a row, with its usual values.
    pub fn choose(self, row: Row, key: String) {
        let candidates = self.candidates.read_value();
        let known = candidates.iter().find(|known| known.key == key);
        row.values.set(known.map(|known| known.values.clone()).unwrap_or_default());
        row.key.set(key);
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
