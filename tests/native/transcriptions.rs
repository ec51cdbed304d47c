//! The first iterates of every algorithm, against those of its NumPy transcription.
//!
//! `tests/transcriptions/record.py` writes the fixtures. They are read as the test runs, so a new
//! case needs no compiling.

use std::collections::BTreeSet;
use std::sync::Arc;

use serde::Deserialize;
use sinoptic::Kind;
use sinoptic::experiment::{Experiment, Problem, Run, RunSpec, Workbench};
use sinoptic::solver::Algorithm;

use crate::support::roll::methods;
use crate::support::{Folder, fixture};

/// Parameters that no case sets, each with the reason.
const UNSET_PARAMETERS: &[(&str, &str)] =
    &[("discrepancy", "It ends a run, and changes none of its iterates.")];

#[derive(Deserialize)]
struct Family {
    case: Vec<Case>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Case {
    /// An experiment file in `fixtures/problems`.
    problem: String,
    algorithm: String,
    /// The other keys of its `[[run]]`.
    keys: toml::Table,
    /// The most ‖ours − theirs‖/‖theirs‖ at any iterate.
    tolerance: f64,
    /// A line for each: the number of iterations, then the pixels.
    iterates: String,
}

impl Case {
    /// As in `saga on lasso, step = 0.02, subsets = 3`.
    fn name(&self) -> String {
        let keys = self.keys.iter().filter(|(key, _)| *key != "start");
        let keys: String = keys.map(|(key, value)| format!(", {key} = {value}")).collect();
        format!("{} on {}{keys}", self.algorithm, self.problem)
    }

    fn problem(&self) -> Arc<Problem> {
        let folder = fixture("transcriptions/fixtures/problems");
        let read = |name: &str| std::fs::read(folder.join(name)).unwrap();
        let experiment = Experiment::parse(&read(&format!("{}.toml", self.problem))).unwrap();
        let files: Folder =
            experiment.files().into_iter().map(|name| (name.clone(), read(&name).into())).collect();
        Workbench::default().prepare(&experiment, &files).unwrap()
    }

    fn spec(&self) -> RunSpec {
        let with = |spec: RunSpec, (key, value): (&String, &toml::Value)| {
            spec.with(key, value.clone()).unwrap()
        };
        self.keys.iter().fold(RunSpec::new(&self.algorithm), with)
    }

    /// Fails with the first way in which the library departs from the transcription.
    fn replay(&self) -> Result<(), String> {
        let (problem, mut spec) = (self.problem(), self.spec());
        assert!(!self.iterates.is_empty(), "{} has no iterates", self.name());
        for line in self.iterates.lines() {
            let (k, pixels) = line.split_once(':').unwrap();
            let theirs: Vec<f64> = pixels.split_whitespace().map(|x| x.parse().unwrap()).collect();
            spec.iterations = Some(k.parse().unwrap());
            let mut run = Run::new(&problem, &spec).map_err(|refusal| refusal.to_string())?;
            run.finish();
            // A key that is ignored would make a variant a copy of the plain method.
            if let Some(note) = run.notes().into_iter().find(|note| note.contains("no effect")) {
                return Err(note);
            }
            let ours: Vec<f64> = run.image().iter().map(|&x| x.into()).collect();
            let distance = distance(&ours, &theirs);
            if distance.is_nan() || distance > self.tolerance {
                return Err(format!(
                    "iterate {k} is {distance:.1e} off\n    ours   {ours:.6?}\n    theirs {theirs:.6?}"
                ));
            }
        }
        Ok(())
    }
}

/// ‖ours − theirs‖/‖theirs‖, and 0 if both are zero.
fn distance(ours: &[f64], theirs: &[f64]) -> f64 {
    assert_eq!(ours.len(), theirs.len());
    let error: f64 = ours.iter().zip(theirs).map(|(a, b)| (a - b).powi(2)).sum();
    let size: f64 = theirs.iter().map(|b| b * b).sum();
    (error / size.max(f64::MIN_POSITIVE)).sqrt()
}

fn cases() -> Vec<Case> {
    let folder = fixture("transcriptions/fixtures");
    let mut paths: Vec<_> = folder.read_dir().unwrap().map(|file| file.unwrap().path()).collect();
    paths.retain(|path| path.extension().is_some_and(|extension| extension == "toml"));
    paths.sort();
    let read = |path| toml::from_str::<Family>(&std::fs::read_to_string(path).unwrap()).unwrap();
    paths.into_iter().flat_map(|path| read(path).case).collect()
}

#[test]
fn every_case_gives_the_iterates_of_its_transcription() {
    let departure = |case: &Case| Some(format!("{}: {}", case.name(), case.replay().err()?));
    let failures: Vec<_> = cases().iter().filter_map(departure).collect();
    assert!(failures.is_empty(), "{} failed:\n{}", failures.len(), failures.join("\n"));
}

#[test]
fn every_algorithm_has_a_case() {
    let reached: BTreeSet<_> = cases().into_iter().map(|case| case.algorithm).collect();
    let names = methods().map(|algorithm| algorithm.name);
    let missed: Vec<_> = names.filter(|name| !reached.contains(*name)).collect();
    assert!(missed.is_empty(), "no transcription of {missed:?}");
}

#[test]
fn every_parameter_and_every_choice_has_a_case() {
    let cases = cases();
    let mut missed = BTreeSet::new();
    for parameter in methods().flat_map(Algorithm::parameters) {
        let key = parameter.key;
        let given: Vec<_> = cases.iter().filter_map(|case| case.keys.get(key)).collect();
        if given.is_empty() {
            missed.insert(key.to_owned());
        }
        if let Kind::Choice(alternatives) = parameter.kind {
            let names = alternatives.iter().map(|alternative| alternative.name);
            let unused =
                names.filter(|&name| given.iter().all(|value| value.as_str() != Some(name)));
            missed.extend(unused.map(|name| format!("{key} = {name}")));
        }
    }
    assert_eq!(missed, UNSET_PARAMETERS.iter().map(|(key, _)| (*key).to_owned()).collect());
}
