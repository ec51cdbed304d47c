//! Keeps a test over the catalogue from passing by leaving entries out.

use std::collections::BTreeSet;

use sinoptic::experiment::Problem;
use sinoptic::solver::{Algorithm, catalogue};

use super::racing::spec;

/// The catalogue without `script`, which is no method until one is written. scripts.rs tests it.
pub fn methods() -> impl Iterator<Item = &'static Algorithm> {
    catalogue().iter().filter(|algorithm| algorithm.name != "script")
}

/// The entries that accept a problem at their defaults.
pub fn fitting(problem: &Problem) -> impl Iterator<Item = &'static str> + use<> {
    let outline = problem.model.outline();
    let names = methods().map(|algorithm| algorithm.name);
    names.filter(move |name| spec(name).check(&outline).is_ok())
}

/// Every entry must be reached, or else excused by name with a reason, and none both.
#[track_caller]
pub fn assert_whole_catalogue<'a>(
    reached: impl IntoIterator<Item = &'a str>,
    excused: &[(&[&str], &str)],
) {
    let mut named: BTreeSet<&str> = reached.into_iter().collect();
    for (names, reason) in excused {
        for name in *names {
            assert!(named.insert(name), "{name} was reached, yet is excused: {reason}");
        }
    }
    let missed: Vec<&str> =
        methods().map(|entry| entry.name).filter(|name| !named.remove(name)).collect();
    assert!(missed.is_empty(), "neither reached nor excused: {missed:?}");
    assert!(named.is_empty(), "not in the catalogue: {named:?}");
}

/// Each failure, written `"what: how"`, must be known by its `what`, and each known one must still fail.
/// A `*` in a known one stands for any text.
#[track_caller]
pub fn assert_only_known(failures: impl IntoIterator<Item = String>, known: &[&str]) {
    let failures: Vec<String> = failures.into_iter().collect();
    let is = |failure: &str, known: &str| {
        let what = failure.split_once(": ").map_or(failure, |(what, _)| what);
        match known.split_once('*') {
            Some((start, end)) => what.starts_with(start) && what.ends_with(end),
            None => what == known,
        }
    };
    let new = failures.iter().filter(|failure| !known.iter().any(|what| is(failure, what)));
    let mended = known.iter().filter(|what| !failures.iter().any(|failure| is(failure, what)));
    let mended = mended.map(|what| format!("{what}: passes, so take it off the list of failures"));
    let surprises: Vec<String> = new.cloned().chain(mended).collect();
    assert!(surprises.is_empty(), "\n{}", surprises.join("\n"));
}
