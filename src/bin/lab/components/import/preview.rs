//! What the present answers make of the scan.

use leptos::prelude::*;
use sinoptic::Choice;
use sinoptic::experiment::scan::{Guess, Origin, Question};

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

/// The sinogram, its name and shape, and what the importer found and corrected.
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
    let warnings = move || {
        let imported = session.imported.read();
        let warnings = imported.iter().flat_map(|scan| &scan.warnings).cloned();
        warnings
            .map(|text| view! { <p class="import-warning"><CodeText text /></p> })
            .collect_view()
    };
    let corrections = move || {
        let imported = session.imported.read();
        let made =
            imported.iter().flat_map(|scan| &scan.guesses).filter(|guess| is_correction(guess));
        let labels: Vec<_> =
            made.map(|guess| guess.question.describe().label.to_lowercase()).collect();
        (!labels.is_empty()).then(|| format!("Corrections, under More: {}.", labels.join(", ")))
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
        <div class="import-findings" role="status">
            {warnings}
            {notices}
            <p class="help">{corrections}</p>
        </div>
    }
}

/// A correction has a reason only if the scan needs it.
fn is_correction(guess: &Guess) -> bool {
    use Question::*;
    let corrections = [
        Unsigned,
        Padding,
        Negate,
        SkipFlats,
        SkipDarks,
        FieldZingers,
        Air,
        Margins,
        SkipViews,
        Zingers,
        Align,
        SortViews,
        Overhang,
    ];
    corrections.contains(&guess.question)
        && guess.origin != Origin::Given
        && !guess.reason.is_empty()
}
