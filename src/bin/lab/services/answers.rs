//! A student's answers, which the browser keeps in the form that is handed in.

use std::cell::RefCell;

use sinoptic::app::exercise::{Exercise, HandIn, Verdict};
use sinoptic::app::protocol::{Input, Reply, Request};
use sinoptic::experiment::Experiment;

use super::workers::{Failure, Lane, Lease, use_full_workers};
use crate::browser;
use crate::state::notices;

const STORAGE_KEY: &str = "sinoptic-answers";

thread_local! {
    /// The answers, once the browser has failed to keep them.
    static UNKEPT: RefCell<Option<HandIn>> = RefCell::default();
}

fn stored() -> sinoptic::Result<HandIn> {
    browser::stored(STORAGE_KEY)
        .map_or(Ok(HandIn::default()), |text| HandIn::parse(text.as_bytes()))
}

pub fn all() -> HandIn {
    UNKEPT.with_borrow(Clone::clone).unwrap_or_else(|| stored().unwrap_or_default())
}

/// It reads them afresh, so that two tabs do not undo each other's work.
pub fn change(change: impl FnOnce(&mut HandIn)) {
    let mut answers = all();
    change(&mut answers);
    // What cannot be read may be a newer release's, and stays as it is.
    let is_kept = stored().is_ok() && browser::store(STORAGE_KEY, Some(&answers.to_toml()));
    if UNKEPT.replace((!is_kept).then_some(answers)).is_none() && !is_kept {
        notices::info(
            "This browser will not keep your work. Save it with Hand in before you leave.",
        );
    }
}

/// Checks the experiment's first run, on seeds that nobody has seen.
pub async fn check(exercise: Exercise, experiment: Experiment) -> Verdict {
    use_full_workers();
    let (lease, input) =
        (Lease::new(Lane::Background), Input::new(&experiment, experiment.runs.clone(), &[]));
    let message = match lease.call(&Request::Check(input, exercise, browser::fresh_seed())).await {
        Ok(Reply::Verdict(verdict)) => return verdict,
        Err(Failure::Refused(reason)) => reason,
        _ => "The check could not be run. Try again.".into(),
    };
    Verdict { passed: false, message }
}
