//! Changes to the experiment as a whole: the built-in examples, another scanner, the file's text.

use std::sync::{Arc, LazyLock};

use leptos::prelude::*;
use leptos::task::spawn_local;
use sinoptic::experiment::Experiment;
use sinoptic::experiment::file::OperatorKind;
use sinoptic::function::{Fidelity, Regulariser};
use sinoptic::{Choice, Result};

use crate::document::Document;
use crate::exchange::open;
use crate::shell::notice;
use crate::widgets::{self, Caption, Entry};

static EXAMPLES: LazyLock<Vec<(&str, Experiment)>> = LazyLock::new(|| {
    Experiment::builtin_names()
        .filter_map(|name| Some((name, Experiment::builtin(name).ok()?)))
        .collect()
});

pub fn opening_example() -> Experiment {
    EXAMPLES[0].1.clone()
}

/// The examples, and then the first of them in its plainer forms: between them they suit every algorithm.
pub fn problems() -> impl Iterator<Item = Experiment> {
    let examples = || EXAMPLES.iter().map(|(_, example)| example.clone());
    let plainer = move |regulariser: Regulariser| {
        examples().map(move |mut example| {
            (example.objective.regulariser, example.runs) = (regulariser, Vec::new());
            if example.objective.fidelity == Fidelity::LeastSquares {
                example.objective.lower = None;
            }
            example
        })
    };
    let is_image = |example: &Experiment| example.image.size[0] > 1;
    let forms =
        examples().chain([Regulariser::Tikhonov, Regulariser::None].into_iter().flat_map(plainer));
    forms.filter(is_image).chain(examples())
}

pub fn picker(document: Document) -> AnyView {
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
            .collect()
    };
    let load = move |name: String| {
        Experiment::builtin(&name)
            .into_iter()
            .for_each(|example| document.load(example, Vec::new()))
    };
    let select = widgets::select(
        Caption::new("Example", ""),
        Signal::derive(entries),
        chosen.into(),
        Arc::new(load),
    );
    view! { <div class="group example">{select}</div> }.into_any()
}

/// Each kind of scanner has its own units, noise and weight, so a simulation takes them all from
/// an example of that kind, and keeps its object where that makes sense.
pub fn with_scanner(problem: &Experiment, name: &str) -> Result<Experiment> {
    let kind = OperatorKind::from_name(name)?;
    let preset = EXAMPLES.iter().find(|(_, example)| example.operator.kind == kind);
    let Some((_, preset)) = preset.filter(|_| problem.data.file.is_none()) else {
        return problem.with("operator.kind", name);
    };
    let (mut changed, old) = (preset.clone(), problem.data.clone());
    changed.runs.clear();
    changed.seed = problem.seed;
    if problem.image.size[0] > 1 && changed.image.size[0] > 1 && kind != OperatorKind::Pet {
        (changed.data.phantom, changed.data.phantom_file, changed.data.strokes) =
            (old.phantom, old.phantom_file, old.strokes);
    }
    Ok(changed)
}

/// The same field of view, and the same shape, in this many columns.
pub fn resized(problem: &Experiment, columns: f64) -> Result<Experiment> {
    let [rows, old_columns] = problem.image.size.map(|side| side as f64);
    let factor = columns / old_columns;
    let rows = if rows == 1.0 { rows } else { (rows * factor).round().max(1.0) };
    let mut changed = problem.with("image.size", vec![rows, columns])?;
    if problem.operator.kind.is_tomography() {
        changed.image.pixel /= factor;
        if !problem.data.is_measured() {
            changed.operator.bins =
                problem.operator.bins.map(|bins| (bins as f64 * factor).ceil() as usize);
            changed.operator.pitch = problem.operator.pitch.map(|pitch| pitch / factor);
        } else if let Some(geometry) = problem.geometry()? {
            (changed.operator.bins, changed.operator.pitch) =
                (Some(geometry.bins), Some(geometry.pitch));
        }
    }
    Ok(changed)
}

/// The experiment as text, which reaches the keys that have no control.
pub fn editor(document: Document, is_open: RwSignal<bool>) -> AnyView {
    let text = RwSignal::new(document.experiment.read().to_toml());
    let fault = RwSignal::new(String::new());
    let run = move || {
        let parsed =
            Experiment::parse(text.read_untracked().as_bytes()).map_err(|error| error.to_string());
        spawn_local(async move {
            match async { open::try_and_load(document, parsed?, Vec::new()).await }.await {
                Ok(_) => is_open.set(false),
                Err(message) => fault.set(message),
            }
        });
    };
    view! {
        <textarea rows="20" spellcheck="false" aria-label="TOML" prop:value=text.get() on:input=move |event| text.set(event_target_value(&event))></textarea>
        <p class="warning" aria-live="assertive">{move || notice::with_code(&fault.read())}</p>
        <div class="outlined">{widgets::button("Run it", run)}</div>
    }
    .into_any()
}
