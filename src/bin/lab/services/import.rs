//! Has a worker import a scan again whenever the answers about it change.

use leptos::prelude::*;
use leptos::task::spawn_local;
use sinoptic::app::protocol::{Reply, Request};

use super::files::store;
use super::workers::{Failure, Lane, Lease};
use crate::state::import::ImportSession;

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
                Err("The worker stopped before it had read the scan. Try a smaller file, or the command line.".into())
            }
        };
        session.fault.set(outcome.map(|imported| session.imported.set(Some(imported))).err());
        if *session.answers.read_untracked() == answers {
            return session.busy.set(false);
        }
    }
}
