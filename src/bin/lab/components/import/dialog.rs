//! The dialog, and what can be done with an import that works.

use leptos::prelude::*;

use super::preview::{Preview, ScanSummary};
use super::questions::Questions;
use crate::components::widgets::{CodeText, Dialog, DialogKind};
use crate::services::files::export;
use crate::services::{import, links};
use crate::state::import::{ImportSession, ScanFiles, with_contenders};
use crate::state::{context, notices};

/// Opens whenever the Lab is given a scan to import.
#[component]
pub fn ImportDialog() -> impl IntoView {
    let (scan_files, open) = (context::lab().scan_files, RwSignal::new(false));
    Effect::new(move || open.set(scan_files.read().is_some()));
    let panel = move || scan_files.get().map(|files| view! { <ImportPanel files open /> });
    view! { <Dialog title="Import a scan" kind=DialogKind::Import open>{panel}</Dialog> }
}

#[component]
fn ImportPanel(files: ScanFiles, open: RwSignal<bool>) -> impl IntoView {
    let (lab, session) = (context::lab(), ImportSession::new(files));
    let on_refused = Callback::new(move |reason| {
        open.set(false);
        notices::error(reason);
    });
    import::follow(session, on_refused);
    let text = move || Some(session.imported.read_untracked().as_ref()?.experiment.clone());
    let save = move |_| {
        let (Some(text), name) = (text(), session.name()) else { return };
        let stem = name.rsplit_once('.').map_or(name.as_str(), |(stem, _)| stem);
        export::save(&format!("{stem}.toml"), text.as_bytes(), "application/toml");
    };
    let race = move |_| match text().as_deref().map(with_contenders) {
        Some(Ok(experiment)) => {
            lab.document.load(experiment, session.files.get_value());
            open.set(false);
            links::lab::show(lab);
        }
        Some(Err(error)) => session.fault.set(Some(error.to_string())),
        None => {}
    };
    let is_waiting = move || !session.is_ready();

    view! {
        <div class="import-panel" aria-busy=move || session.busy.get().to_string()>
            <Preview session />
            <div class="import-form stack">
                <ScanSummary session />
                <Questions session />
            </div>
            <div class="import-actions row outlined">
                <p class="fault" role="alert">
                    {move || session.fault.get().map(|text| view! { <CodeText text /> })}
                </p>
                <button type="button" class="button" disabled=is_waiting on:click=save>
                    "Save experiment file"
                </button>
                <button type="button" class="button primary" disabled=is_waiting on:click=race>
                    "Start the race"
                </button>
            </div>
        </div>
    }
}
