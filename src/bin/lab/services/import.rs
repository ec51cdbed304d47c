//! Has a worker import a scan again whenever the answers about it change.

use leptos::prelude::*;
use leptos::task::spawn_local;
use sinoptic::app::protocol::{OpenFile, Reply, Request, ScanChoice};

use super::files::store;
use super::workers::{Failure, Lane, Lease};
use crate::state::import::{ImportSession, ScanFiles, role};

const STOPPED: &str =
    "The worker stopped before it had read the scan. Try a smaller file, or the command line.";

/// Has a worker tell which of these is the scan. The others may be its flats, darks or angles.
pub async fn sort_out(mut files: Vec<OpenFile>) -> Result<ScanFiles, String> {
    let is_outermost = |file: &OpenFile| !file.name.contains('/');
    let mut candidates: Vec<&OpenFile> = files.iter().filter(|file| is_outermost(file)).collect();
    if candidates.iter().any(|file| role(file).is_none()) {
        candidates.retain(|file| role(file).is_none());
    }
    let choice = match (&files[..], candidates.iter().map(|file| file.name.clone()).collect()) {
        ([], _) => ScanChoice::default(),
        ([only], _) => ScanChoice { name: only.name.clone(), used: Vec::new() },
        (_, names) => {
            let lease = Lease::new(Lane::Background);
            match lease.call(&Request::ChooseScan(files.clone(), names)).await {
                Ok(Reply::Choice(choice)) => choice,
                _ => return Err(STOPPED.into()),
            }
        }
    };
    let place = files.iter().position(|file| file.name == choice.name);
    let scan = files.remove(place.ok_or(
        "There is no scan among these files. Open one `.toml` file at a time, or a scan.",
    )?);
    let is_loose = |file: &OpenFile| {
        is_outermost(file)
            && !choice.used.contains(&file.name)
            && (!file.is_folder || role(file).is_some())
    };
    let (loose, others) = files.into_iter().partition(is_loose);
    Ok(ScanFiles { scan, loose, others })
}

/// Holds a worker for as long as the calling component lives. `on_refused` gets the reason if the
/// file is no scan at all.
pub fn follow(session: ImportSession, on_refused: Callback<String>) {
    let lease = StoredValue::new(Lease::new(Lane::Background));
    Effect::new(move || {
        session.answers.track();
        if !session.busy.get_untracked() {
            session.busy.set(true);
            spawn_local(catch_up(session, lease, on_refused));
        }
    });
}

pub async fn add_files(session: ImportSession, files: Vec<web_sys::File>) {
    for file in &files {
        match store::from_file(file).await {
            _ if session.busy.is_disposed() => return,
            Ok(file) => session.add(file),
            Err(fault) => session.fault.set(Some(fault)),
        }
    }
}

/// Imports until the answers stop changing, so that a drag never queues up stale work.
async fn catch_up(session: ImportSession, lease: StoredValue<Lease>, on_refused: Callback<String>) {
    while let Some(answers) = session.answers.try_get_untracked() {
        let request = Request::Import(session.files.get_value(), answers.clone());
        let call = lease.read_value().call(&request);
        let outcome = match call.await {
            _ if session.busy.is_disposed() => return,
            Ok(Reply::Scan(report)) => {
                session.arrays.set(report.arrays);
                report.outcome
            }
            Err(Failure::Refused(reason)) => return on_refused.run(reason),
            _ => {
                lease.set_value(Lease::new(Lane::Background));
                Err(STOPPED.into())
            }
        };
        session.fault.set(outcome.map(|imported| session.imported.set(Some(imported))).err());
        if *session.answers.read_untracked() == answers {
            return session.busy.set(false);
        }
    }
}
