//! What the present answers make of the scan.

use leptos::prelude::*;

use super::centre::CentreSlider;
use crate::components::picture::{PictureCanvas, ZoomablePicture, fitted};
use crate::components::widgets::CodeText;
use crate::state::import::ImportSession;
use crate::state::view::{ColourMap, ColourScale, Viewport};

/// The filtered backprojection, and the slider that brings it into focus.
#[component]
pub fn Preview(session: ImportSession) -> impl IntoView {
    let shown = move || {
        let imported = session.imported.read();
        let scan = imported.as_ref()?;
        Some((scan.preview.clone(), ColourScale { window: scan.window, map: ColourMap::GREY }))
    };
    let caption = move || match *session.imported.read() {
        Some(_) => "Filtered backprojection. Double-click to zoom.",
        None => "Reading the scan…",
    };
    view! {
        <div class="import-preview stack" class:stale=move || session.fault.read().is_some()>
            <figure>
                <ZoomablePicture
                    shown
                    viewport=Viewport::default()
                    label="Filtered backprojection"
                />
                <figcaption class="help">{caption}</figcaption>
            </figure>
            <CentreSlider session />
        </div>
    }
}

/// The sinogram, its name and shape, and the importer's notices.
#[component]
pub fn ScanSummary(session: ImportSession) -> impl IntoView {
    let sinogram = move || Some(session.imported.read().as_ref()?.sinogram.clone());
    let shape =
        move || sinogram().map(|scan| format!("{} views × {} bins", scan.rows, scan.columns));
    let notices = move || {
        let imported = session.imported.read();
        let notices = imported.iter().flat_map(|scan| &scan.notices).cloned();
        notices.map(|text| view! { <p class="help"><CodeText text /></p> }).collect_view()
    };
    view! {
        <div class="import-file">
            <div class="picture">
                <PictureCanvas shown=move || sinogram().map(fitted) label="Sinogram" />
            </div>
            <div>
                <h3>{session.name()}</h3>
                <p class="help">{shape}</p>
                <p class="help">"It stays on this computer."</p>
            </div>
        </div>
        {notices}
    }
}
