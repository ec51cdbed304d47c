//! A row for each question: its answer, the reason for it, and the means to change it.

use std::sync::Arc;

use leptos::prelude::*;
use sinoptic::Choice;
use sinoptic::experiment::scan::{Origin, Question};

use super::session::Session;
use crate::shell::notice;
use crate::widgets::{number_field, unique_id};
use sinoptic::Kind;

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
/// How many binned bins the centre's slider reaches to either side of the guess.
const REACH: f64 = 10.0;

pub fn questions(session: Session, add_files: AnyView) -> AnyView {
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

    view! {
        {FIRST.iter().map(|&question| row(session, question)).collect_view()}
        <details>
            <summary>"More: flats, binning, rings, angles, weight" {doubts}</summary>
            <div class="stack">
                <div class="row outlined">{add_files}</div>
                {rest().map(|&question| row(session, question)).collect_view()}
            </div>
        </details>
    }
    .into_any()
}

/// The user's answer, or else the last guess.
fn value(session: Session, question: Question) -> Memo<String> {
    Memo::new(move |_| {
        let guess = || {
            session
                .guess(question)
                .filter(|guess| guess.origin != Origin::Given)
                .map(|guess| guess.value)
        };
        session.answers.read().get(question).map(str::to_owned).or_else(guess).unwrap_or_default()
    })
}

fn is_shown(session: Session, question: Question) -> bool {
    let answers = session.answers.read();
    let settled = |other| {
        answers
            .get(other)
            .map(str::to_owned)
            .or_else(|| session.guess(other).map(|guess| guess.value))
    };
    match question {
        Question::Dataset => session.arrays.read().len() > 1,
        // With nothing to go by, any answer may be the one that mends the fault.
        _ if session.imported.read().is_none() => session.fault.read().is_some(),
        _ if settled(question).is_some() => true,
        Question::SourceOrigin | Question::SourceDetector => {
            settled(Question::Beam).as_deref() == Some("fan")
        }
        Question::Intensity => {
            settled(Question::Flat).as_deref() == Some("none")
                && settled(Question::Margins).is_some()
        }
        _ => false,
    }
}

fn row(session: Session, question: Question) -> AnyView {
    let (id, help_id, value) = (unique_id(), unique_id(), value(session, question));
    let on_change = move |event| session.answer(question, &event_target_value(&event));
    let list = |options: Signal<Vec<(String, String)>>| {
        let option = move |(name, label): (String, String)| {
            let chosen = name.clone();
            view! { <option value=name prop:selected=move || *value.read() == chosen>{label.replace('`', "")}</option> }
        };
        view! {
            <select id=id.clone() aria-describedby=help_id.clone() on:change=on_change>
                {move || options.get().into_iter().map(option).collect_view()}
            </select>
        }
        .into_any()
    };
    let fixed = |options: Vec<(&str, &str)>| {
        list(
            options
                .into_iter()
                .map(|(name, label)| (name.into(), label.into()))
                .collect::<Vec<_>>()
                .into(),
        )
    };
    let input = match question.kind() {
        _ if question == Question::Dataset => list(session.arrays.into()),
        Kind::Choice(alternatives) => fixed(alternatives.iter().map(|choice| (choice.name, choice.label)).collect()),
        Kind::Flag => fixed(vec![("false", "No"), ("true", "Yes")]),
        _ => view! { <input type="text" id=id.clone() aria-describedby=help_id.clone() prop:value=move || value.get() on:change=on_change /> }.into_any(),
    };
    let slices = move || session.imported.read().as_ref().map_or(1, |scan| scan.slices) as f64;
    let slider = (question == Question::Slice)
        .then(|| range(session, question, Signal::derive(move || (0.0, slices() - 1.0)), 1.0));
    view! {
        <div class="question" hidden=move || !is_shown(session, question) title=question.describe().summary>
            <label for=id>{question.describe().label}</label>
            {input}
            {slider}
            {reason(session, question, help_id)}
        </div>
    }
    .into_any()
}

fn range(session: Session, question: Question, bounds: Signal<(f64, f64)>, step: f64) -> AnyView {
    let value = value(session, question);
    let filled = move || {
        let (least, most) = bounds.get();
        format!(
            "--filled: {}%",
            100.0 * (value.read().parse().unwrap_or(least) - least) / (most - least).max(step)
        )
    };
    view! {
        <input
            type="range"
            aria-label=format!("{} slider", question.describe().label)
            min=move || bounds.get().0.to_string()
            max=move || bounds.get().1.to_string()
            step=step.to_string()
            prop:value=move || {
                bounds.track();
                value.get()
            }
            style=filled
            on:input=move |event| session.answer(question, &event_target_value(&event))
        />
    }
    .into_any()
}

fn reason(session: Session, question: Question, id: String) -> AnyView {
    let is_given = Memo::new(move |_| session.answers.read().get(question).is_some());
    let guess = Memo::new(move |_| {
        session.guess(question).filter(|guess| guess.origin != Origin::Given && !is_given.get())
    });
    let is_doubtful =
        move || guess.read().as_ref().is_some_and(|guess| guess.origin == Origin::Assumed);
    let text = move || guess.get().map_or(question.describe().summary.into(), |guess| guess.reason);
    view! {
        <p class="help" id=id>
            <strong class="doubt" hidden=move || !is_doubtful()>"Check. "</strong>
            {move || notice::with_code(&text())}
            <button type="button" class="guess-again" hidden=move || !is_given.get() on:click=move |_| session.answer(question, "")>
                "Reset"
            </button>
        </p>
    }
    .into_any()
}

pub fn centre_slider(session: Session) -> AnyView {
    let question = Question::Centre;
    let number = move |question| {
        let value = value(session, question);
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
    let set = Arc::new(move |centre: Option<f64>| {
        session.answer(question, &centre.map(|bin| bin.to_string()).unwrap_or_default())
    });
    view! {
        <div class="control slider" hidden=move || centre.get().is_none()>
            <span>{question.describe().label}</span>
            <span class="value">{number_field(question.describe().label.into(), centre, set)} <span class="unit">"bin"</span></span>
            {range(session, question, bounds.into(), 0.1)}
            {reason(session, question, unique_id())}
        </div>
    }
    .into_any()
}
