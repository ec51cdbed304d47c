//! Settles where the flat and dark fields are.

use super::metadata::{DARK, FLAT, IMAGE_KEY, Metadata};
use super::question::{Ledger, Question, from_file, guessed};
use crate::experiment::file::scan::ScanSpec;

/// The answer that there is no such array or file.
pub(super) const NONE: &str = "none";

pub(super) fn settle_fields(file: Metadata, spec: &mut ScanSpec, ledger: &mut Ledger) {
    spec.image_key = file.list(IMAGE_KEY).map(|entry| entry.path().into());
    if ledger.answers.get(Question::Values) != Some("attenuation") {
        (spec.flat, spec.flat_file) = settle_field(Question::Flat, FLAT, file, spec, ledger);
        (spec.dark, spec.dark_file) = settle_field(Question::Dark, DARK, file, spec, ledger);
    }
}

/// A flat or dark field, as the array in the scan's file or the other file that holds it.
fn settle_field(
    question: Question,
    names: &[&str],
    file: Metadata,
    spec: &ScanSpec,
    ledger: &mut Ledger,
) -> (Option<String>, Option<String>) {
    let answer = ledger.settle(question, || {
        match (file.find(names, &|entry| entry.rank().is_some()), &spec.image_key) {
            (Some(entry), _) => from_file(entry.path().into(), "the file, by its name"),
            (None, Some(key)) => from_file(key.clone(), "the frames that this array marks"),
            (None, None) => guessed(NONE.to_owned(), "The file has none."),
        }
    });
    match file.container.find(&answer) {
        _ if answer.eq_ignore_ascii_case(NONE) || spec.image_key.as_ref() == Some(&answer) => {
            (None, None)
        }
        Ok(entry) => (Some(entry.path().into()), None),
        Err(_) => (None, Some(answer)),
    }
}
