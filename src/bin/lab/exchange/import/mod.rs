//! The panel that takes a bare scan to a race: every guess, beside a live filtered backprojection.

mod form;
mod session;

use leptos::prelude::*;
use leptos::task::spawn_local;
use sinoptic::experiment::Experiment;

use crate::browser;
use crate::document::Document;
use crate::exchange::open;
use crate::picture::{self, Lens, Shading};
use crate::protocol::{Imported, OpenFile};
use crate::shell::notice;
use crate::tabs::laboratory::Laboratory;
use crate::widgets::{self, Icon};
use session::Session;

/// A real scan is far larger than a phantom, and the first passes are where methods differ.
const PASSES: f64 = 15.0;

thread_local! {
    /// The scan that is being imported, and the files that came with it.
    static OPENED: ArcRwSignal<Vec<OpenFile>> = ArcRwSignal::default();
}

/// Opens the panel on the largest of these files. The others may be its flats, darks or angles.
/// With no files, closes it.
pub fn begin(mut files: Vec<OpenFile>) {
    files.sort_by_key(|file| {
        (session::role(file).is_some(), std::cmp::Reverse(file.content.0.size() as u64))
    });
    OPENED.with(|opened| opened.set(files));
}

pub fn dialog(lab: Laboratory) -> AnyView {
    let (opened, is_open) =
        (OPENED.with(|opened| RwSignal::from(opened.clone())), RwSignal::new(false));
    Effect::new(move || is_open.set(!opened.read().is_empty()));
    let content = move || {
        move || {
            let files = opened.get();
            (!files.is_empty()).then(|| untrack(|| panel(lab, Session::start(files, is_open))))
        }
    };
    widgets::dialog("Import a scan", "wide import", is_open, content.into())
}

fn panel(lab: Laboratory, session: Session) -> AnyView {
    let shown = |choose: fn(&Imported) -> (crate::protocol::Picture, Shading)| {
        Signal::derive(move || session.imported.read().as_ref().map(choose))
    };
    let preview = shown(|scan| {
        (scan.preview.clone(), Shading { window: scan.window, ..Shading::fitted(&scan.preview) })
    });
    let sinogram = shown(|scan| (scan.sinogram.clone(), Shading::fitted(&scan.sinogram)));
    let shape = move || {
        sinogram
            .read()
            .as_ref()
            .map(|(picture, _)| format!("{} views × {} bins", picture.rows, picture.columns))
    };
    let notices = move || {
        let notices =
            session.imported.read().as_ref().map(|scan| scan.notices.clone()).unwrap_or_default();
        notices
            .iter()
            .map(|text| view! { <p class="help">{notice::with_code(text)}</p> })
            .collect_view()
    };
    let is_ready = move || {
        !session.busy.get() && session.fault.read().is_none() && session.imported.read().is_some()
    };
    let save = move |_| {
        if let Some(scan) = &*session.imported.read_untracked() {
            let name = session.name();
            let stem = name.rsplit_once('.').map_or(name.as_str(), |(stem, _)| stem);
            browser::download(
                &format!("{stem}.toml"),
                &browser::blob(scan.experiment.as_bytes(), "application/toml"),
            );
        }
    };
    let add = move |files| spawn_local(session.add_files(files));

    view! {
        <div class="import-panel" aria-busy=move || session.busy.get().to_string()>
            <div class="import-preview stack" class:stale=move || session.fault.read().is_some()>
                <figure>
                    {picture::inspectable(preview, Lens::default(), "Filtered backprojection".to_owned().into())}
                    <figcaption class="help">
                        {move || if preview.read().is_some() { "Filtered backprojection. Double-click to zoom." } else { "Reading the scan…" }}
                    </figcaption>
                </figure>
                {form::centre_slider(session)}
            </div>
            <div class="import-form stack">
                <div class="import-file">
                    <div class="picture">{picture::picture(sinogram, Signal::default(), "Sinogram".to_owned().into())}</div>
                    <div>
                        <h3>{session.name()}</h3>
                        <p class="help">{shape}</p>
                        <p class="help">"It stays on this computer."</p>
                    </div>
                </div>
                {notices}
                {form::questions(session, open::file_button(Icon::Open, "Add flats, darks or angles", None, Box::new(add)))}
            </div>
            <div class="import-actions row outlined">
                <p class="fault" role="alert">{move || session.fault.get().map(|fault| notice::with_code(&fault))}</p>
                <button type="button" class="button" disabled=move || !is_ready() on:click=save>"Save experiment file"</button>
                <button type="button" class="button primary" disabled=move || !is_ready() on:click=move |_| race(lab, session)>"Start the race"</button>
            </div>
        </div>
    }
    .into_any()
}

fn race(lab: Laboratory, session: Session) {
    let Some(text) = session.imported.read_untracked().as_ref().map(|scan| scan.experiment.clone())
    else {
        return;
    };
    match load(lab.document, &text, session.files.get_value()) {
        Ok(()) => {
            session.is_open.set(false);
            lab.show();
        }
        Err(error) => session.fault.set(Some(error.to_string())),
    }
}

/// Races the usual contenders against the imported experiment's own runs.
fn load(document: Document, text: &str, files: Vec<OpenFile>) -> sinoptic::Result<()> {
    let mut experiment = Experiment::parse(text.as_bytes())?;
    let own = std::mem::take(&mut experiment.runs);
    let others = experiment
        .contenders()
        .into_iter()
        .filter(|run| own.iter().all(|own| own.algorithm != run.algorithm));
    experiment.runs = own.iter().cloned().chain(others.take(2)).collect();
    experiment.runs.iter_mut().skip(1).for_each(|run| run.passes = Some(PASSES));
    document.load(experiment, files);
    Ok(())
}
