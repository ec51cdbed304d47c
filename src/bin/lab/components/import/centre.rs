//! The slider for the centre of rotation.

use leptos::prelude::*;
use sinoptic::Choice;
use sinoptic::experiment::scan::Question;

use super::answer::{AnswerSlider, Reason};
use crate::components::widgets::{NumberField, unique_id};
use crate::state::import::ImportSession;

/// How many binned bins it reaches to either side of the guess.
const REACH: f64 = 10.0;

#[component]
pub fn CentreSlider(session: ImportSession) -> impl IntoView {
    let question = Question::Centre;
    let number = move |question| {
        let value = session.value(question);
        Signal::derive(move || value.read().parse::<f64>().ok())
    };
    let (centre, binning) = (number(question), number(Question::Binning));
    // The ends stay where they are for as long as the centre is between them.
    let bounds = Memo::new(move |old: Option<&(f64, f64)>| {
        let (centre, reach) = (centre.get().unwrap_or(0.0), REACH * binning.get().unwrap_or(1.0));
        let is_dragged = session.answers.read().get(question).is_some();
        let kept =
            old.copied().filter(|(least, most)| is_dragged && (*least..=*most).contains(&centre));
        kept.unwrap_or(((centre - reach).round().max(0.0), (centre + reach).round()))
    });
    let on_change = move |centre: Option<f64>| {
        session.answer(question, &centre.map(|bin| bin.to_string()).unwrap_or_default())
    };
    let label = question.describe().label;
    view! {
        <div class="control slider" hidden=move || centre.get().is_none()>
            <span>{label}</span>
            <NumberField label unit="bin" value=centre on_change />
            <AnswerSlider session question bounds step=0.1 />
            <Reason session question id=unique_id() />
        </div>
    }
}
