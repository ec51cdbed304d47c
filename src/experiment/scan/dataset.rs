//! Settles which array of a file is the scan.

use std::collections::BTreeSet;

use super::metadata::{DARK, FLAT, IMAGE_KEY, is_called, leaf, sibling};
use super::question::{Ledger, Question, guessed};
use crate::io::{Container, Entry};
use crate::{Error, Result};

const SCAN: &[&str] = &["sinogram", "sino", "projections", "proj", "data", "counts"];

fn is_exchange(entry: &Entry) -> bool {
    entry.path() == "exchange/data"
}

/// NXtomo has `data` beside `image_key`, in a group that beamlines name after their detector.
fn is_nxtomo(container: &Container, entry: &Entry) -> bool {
    leaf(entry) == "data" && sibling(container, entry, IMAGE_KEY).is_some()
}

/// Calibration frames and small tables of settings are not scans, unless there is nothing else.
fn is_likely(entry: &Entry) -> bool {
    !is_called(entry, FLAT) && !is_called(entry, DARK) && entry.count() >= 32
}

/// The arrays that could be the scan, largest first. One with several names has that of its convention.
pub(super) fn candidates(container: &Container) -> Vec<&Entry> {
    let arrays = || container.entries().iter().filter(|entry| matches!(entry.rank(), Some(2 | 3)));
    let conventional: Vec<&Entry> =
        arrays().filter(|entry| is_exchange(entry) || is_nxtomo(container, entry)).collect();
    let mut entries: Vec<&Entry> = arrays()
        .filter(|entry| !entry.is_alias())
        .map(|entry| {
            conventional.iter().copied().find(|other| other.is_same(entry)).unwrap_or(entry)
        })
        .collect();
    if entries.iter().copied().any(is_likely) {
        entries.retain(|entry| is_likely(entry));
    }
    entries.sort_by_key(|entry| std::cmp::Reverse(entry.count()));
    entries
}

/// The scan, where a convention leaves no doubt, and which convention that is.
fn recognise(container: &Container) -> Option<(&Entry, &'static str)> {
    let candidates = candidates(container);
    let only = |test: &dyn Fn(&Entry) -> bool, reason| {
        let mut fitting = candidates.iter().copied().filter(|entry| test(entry));
        fitting.next().filter(|_| fitting.next().is_none()).map(|entry| (entry, reason))
    };
    only(&is_exchange, "the file has the Data Exchange layout")
        .or_else(|| only(&|entry| is_nxtomo(container, entry), "the file has the NXtomo layout"))
        .or_else(|| only(&|_| true, "it is the only array that can be a scan"))
        .or_else(|| only(&|entry| is_called(entry, SCAN), "it is the only array named like a scan"))
}

pub(super) fn is_ambiguous(container: &Container) -> bool {
    recognise(container).is_none() && candidates(container).len() > 1
}

/// The entries that cannot be read and may be the scan, such as links to files that were left behind.
/// Also whether the scan is surely among them.
fn unreadable(container: &Container) -> (Vec<&Entry>, bool) {
    let conventional = |entry: &&Entry| is_exchange(entry) || is_nxtomo(container, entry);
    let (candidates, all) = (candidates(container), container.entries().iter());
    if candidates.iter().any(conventional) {
        return (Vec::new(), false);
    }
    let broken: Vec<&Entry> = all.filter(|entry| entry.fault().is_some()).collect();
    let placed: Vec<&Entry> = broken.iter().copied().filter(conventional).collect();
    let named: Vec<&Entry> =
        broken.iter().copied().filter(|entry| is_called(entry, SCAN)).collect();
    match candidates.into_iter().any(is_likely) {
        _ if !placed.is_empty() => (placed, true),
        true => (named, false),
        false => (if named.is_empty() { broken } else { named }, true),
    }
}

/// What is wrong with each of a few entries, with each fault told once.
fn faults(entries: &[&Entry]) -> Option<Error> {
    let mut told = BTreeSet::new();
    let faults = entries.iter().filter_map(|entry| Some((entry.path(), entry.fault()?)));
    let faults: Vec<_> = faults.filter(|(_, fault)| told.insert(fault.cause())).take(4).collect();
    let causes =
        Vec::from_iter(faults.iter().map(|(path, fault)| format!("`{path}`: {}", fault.cause())));
    faults.first().map(|(_, first)| Error::new(causes.join("; "), first.remedy()))
}

pub(super) fn settle<'a>(container: &'a Container, ledger: &mut Ledger) -> Result<&'a Entry> {
    let mut passed_over = None;
    let path = ledger.try_settle(Question::Dataset, || {
        let (unreadable, has_scan) = unreadable(container);
        match faults(&unreadable) {
            Some(fault) if has_scan => return Err(fault),
            fault => passed_over = fault,
        }
        match recognise(container) {
            Some((entry, reason)) => {
                Ok(guessed(entry.path().to_owned(), format!("{entry}: {reason}.")))
            }
            None if is_ambiguous(container) => {
                Err(container.refuse("several arrays could be the scan", candidates(container)))
            }
            None => container.choose(None).map(|entry| guessed(entry.path().to_owned(), "")),
        }
    })?;
    let scan = container.find(&path)?;
    container.check_real(scan)?;
    let notice = |fault: Error| format!("What may be the scan was passed over. {}.", fault.cause());
    ledger.notices.extend(passed_over.map(notice).into_iter().chain(scan.notices.clone()));
    Ok(scan)
}
