//! A row for each question: its answer, the reason for it, and the means to change it.

use leptos::prelude::*;
use leptos::task::spawn_local;
use sinoptic::Choice;
use sinoptic::experiment::scan::{Origin, Question};
use web_sys::File;

use super::answer::{AnswerInput, AnswerSlider, Reason};
use crate::components::widgets::{FileButton, Icon, unique_id};
use crate::services::import::add_files;
use crate::state::import::ImportSession;

/// What a file seldom tells and the image most depends on. The rest folds away.
const FIRST: [Question; 8] = [
    Question::Dataset,
    Question::Slice,
    Question::Values,
    Question::Beam,
    Question::SourceOrigin,
    Question::SourceDetector,
    Question::Pitch,
    Question::Span,
];

#[component]
pub fn Questions(session: ImportSession) -> impl IntoView {
    let rest = || {
        Question::ALL
            .iter()
            .filter(|question| !FIRST.contains(question) && **question != Question::Centre)
    };
    let doubts = move || {
        let is_doubtful = |question: &&Question| {
            session.guess(**question).is_some_and(|guess| guess.origin == Origin::Assumed)
        };
        Some(rest().filter(is_doubtful).count())
            .filter(|&count| count > 0)
            .map(|count| format!(" ({count} to check)"))
    };
    let row = |&question: &Question| view! { <QuestionRow session question /> };
    let on_files = move |files: Vec<File>| spawn_local(add_files(session, files));

    view! {
        {FIRST.iter().map(row).collect_view()}
        <details>
            <summary>"More: flats, corrections, binning, angles, weight" {doubts}</summary>
            <div class="stack">
                <div class="row outlined">
                    <FileButton label="Add flats, darks or angles" icon=Icon::Open on_files />
                </div>
                {rest().map(row).collect_view()}
            </div>
        </details>
    }
}

#[component]
fn QuestionRow(session: ImportSession, question: Question) -> impl IntoView {
    let (id, help_id, about) = (unique_id(), unique_id(), question.describe());
    let slices = move || session.imported.read().as_ref().map_or(1, |scan| scan.slices) as f64;
    let bounds = move || (0.0, slices() - 1.0);
    view! {
        <div class="question" hidden=move || !session.is_relevant(question) title=about.summary>
            <label for=id.clone()>{about.label}</label>
            <AnswerInput session question id help_id=help_id.clone() />
            {(question == Question::Slice).then(|| view! { <AnswerSlider session question bounds step=1.0 /> })}
            <Reason session question id=help_id />
        </div>
    }
}
