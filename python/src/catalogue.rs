//! The algorithms and the keys, and the key that a keyword stands for.

use pyo3::exceptions::PyTypeError;
use pyo3::prelude::*;
use sinoptic::experiment::file::Key;
use sinoptic::experiment::{Experiment, RunSpec};
use sinoptic::solver::{Algorithm, catalogue};
use sinoptic::{Choice, Error, Kind};

/// A key, what it does, what it takes, and its default.
type Described = (&'static str, &'static str, String, String);

/// The tables whose keys go by their last word. Where two share a word, the first has it.
const TABLES: [&str; 8] =
    ["", "image.", "objective.", "data.", "operator.", "data.noise.", "sweep.", "scan."];

/// Each one's name, label, family, summary, condition, memory and source, and its parameters.
#[pyfunction]
pub fn algorithms() -> Vec<([&'static str; 7], Vec<Described>)> {
    let describe = |algorithm: &Algorithm| {
        let Algorithm { name, label, family, summary, condition, memory, source, .. } = *algorithm;
        let parameters = algorithm.parameters().map(|parameter| {
            (
                parameter.key,
                parameter.help,
                parameter.kind.describe(),
                algorithm.default_of(parameter),
            )
        });
        (
            [name, label, family.describe().label, summary, condition, memory, source],
            parameters.collect(),
        )
    };
    catalogue().iter().map(describe).collect()
}

#[pyfunction]
pub fn keys() -> Vec<Described> {
    let plain = Experiment::default();
    let default = |path| plain.get(path).map(|value| value.to_string()).unwrap_or_default();
    Key::all().map(|key| (key.path, key.help, key.kind.describe(), default(key.path))).collect()
}

/// The dotted key of a keyword, and whether it names a file. An array goes to a key for files if there is one.
#[pyfunction]
pub fn route(keyword: &str, is_array: bool, regulariser: &str) -> PyResult<(String, bool)> {
    let as_file = format!("{keyword}_file");
    let names = if is_array { [&as_file, keyword] } else { [keyword, &as_file] };
    let found = names.into_iter().find_map(|name| locate(name, regulariser));
    found.ok_or_else(|| {
        let words =
            Key::all().flat_map(|key| [key.path, key.path.rsplit('.').next().unwrap_or_default()]);
        let known = words.chain(RunSpec::keys());
        let error = Error::unknown("keyword", keyword, known);
        let guess = error.remedy().split("Choose from").next().unwrap_or_default();
        PyTypeError::new_err(format!(
            "{}. {guess}See sinoptic.keys() and sinoptic.algorithms().",
            error.cause()
        ))
    })
}

fn locate(name: &str, regulariser: &str) -> Option<(String, bool)> {
    let of_run = name.strip_prefix("run.").and_then(|rest| rest.rsplit('.').next()).unwrap_or(name);
    let is_of_run = RunSpec::keys().any(|key| key == of_run);
    // `gamma` is the regulariser's if that has one, and else the algorithm's.
    let is_meant = |key: &&Key| {
        let regularised = || Experiment::default().with("objective.regulariser", regulariser);
        !is_of_run || regularised().is_ok_and(|experiment| key.applies(&experiment))
    };
    let key =
        TABLES.iter().find_map(|table| Key::find(&format!("{table}{name}")).ok()).filter(is_meant);
    match key {
        Some(key) => Some((key.path.into(), key.kind == Kind::File)),
        None if is_of_run => {
            Some((format!("run.{}", name.trim_start_matches("run.")), of_run.ends_with("_file")))
        }
        None => name.starts_with("objective.term.").then(|| (name.into(), false)),
    }
}
