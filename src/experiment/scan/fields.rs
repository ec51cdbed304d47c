//! Settles where the flat and dark fields are, and the monitor that goes with them.

use super::load::{Field, Loader};
use super::metadata::{IMAGE_KEY, Metadata};
use super::monitor::{find_monitor, is_usable};
use super::question::{Ledger, Proposal, Question, from_file, guessed};
use crate::experiment::file::scan::ScanSpec;

/// The answer that there is no such array or file.
pub(super) const NONE: &str = "none";

pub(super) fn settle_fields(file: Metadata, spec: &mut ScanSpec, ledger: &mut Ledger) {
    let key = file.list(IMAGE_KEY);
    spec.image_key = key.map(|entry| entry.path().into());
    if key.is_none() {
        ledger.notices.extend(file.passed_over(IMAGE_KEY, "the kinds of the frames"));
    }
    let kinds = key.and_then(|key| file.numbers(key)).unwrap_or_default();
    if ledger.answers.get(Question::Values) == Some("attenuation") {
        return;
    }
    (spec.flat, spec.flat_file) = settle_field(Field::Flat, file, &kinds, spec, ledger);
    (spec.dark, spec.dark_file) = settle_field(Field::Dark, file, &kinds, spec, ledger);
    if (key.is_some() && find_monitor(file).is_some()) || ledger.is_given(Question::Monitor) {
        let mut notice = None;
        let answer =
            ledger.settle(Question::Monitor, || propose_monitor(file, &kinds, &mut notice));
        ledger.notices.extend(notice);
        spec.monitor = Some(answer).filter(|answer| !answer.eq_ignore_ascii_case(NONE));
    }
}

/// A flat or dark field, as the array in the scan's file or the other file that holds it.
fn settle_field(
    field: Field,
    file: Metadata,
    kinds: &[f32],
    spec: &ScanSpec,
    ledger: &mut Ledger,
) -> (Option<String>, Option<String>) {
    let question = if field == Field::Flat { Question::Flat } else { Question::Dark };
    let key = spec.image_key.as_ref().filter(|_| kinds.contains(&field.kind()));
    let holds_it =
        |name: &&String| Loader::open(name, file.files).is_ok_and(|other| other.marks(field));
    let mut notice = None;
    let answer = ledger.settle(question, || {
        if let Some(entry) = file.find(field.names(), &|entry| entry.rank().is_some()) {
            from_file(entry.path().into(), "the file, by its name")
        } else if let Some(key) = key {
            from_file(key.clone(), "the frames that this array marks")
        } else if let Some(name) = spec.flat_file.as_ref().filter(holds_it) {
            from_file(name.clone(), "the file of the flats, which has darks too")
        } else {
            notice = file.passed_over(field.names(), &format!("the {field} field"));
            guessed(NONE.to_owned(), "The file has none.")
        }
    });
    let is_none = answer.eq_ignore_ascii_case(NONE);
    let overruled = key
        .filter(|_| is_none)
        .map(|key| format!("The frames that `{key}` marks are still the {field} field."));
    ledger.notices.extend(notice.or(overruled));
    match file.container.find(&answer) {
        _ if is_none || spec.image_key.as_ref() == Some(&answer) => (None, None),
        Ok(entry) => (Some(entry.path().into()), None),
        Err(_) => (None, Some(answer)),
    }
}

fn propose_monitor(file: Metadata, kinds: &[f32], notice: &mut Option<String>) -> Proposal<String> {
    let none = |reason| guessed(NONE.to_owned(), reason);
    let Some(entry) = find_monitor(file) else { return none("The file has none.") };
    let counts = file.numbers(entry).unwrap_or_default();
    if !counts.is_empty() && counts.iter().all(|count| *count == counts[0]) {
        none("Its counts are all alike.")
    } else if is_usable(&counts, kinds) {
        from_file(entry.path().into(), "the file. Each frame is divided by its count")
    } else {
        *notice = Some(format!(
            "{entry} was passed over as the monitor, since it lacks a positive count for some frames."
        ));
        none("It lacks a positive count for some frames.")
    }
}
