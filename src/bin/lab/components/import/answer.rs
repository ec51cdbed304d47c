//! The parts that show and change the answer to one question.

use leptos::either::Either;
use leptos::prelude::*;
use sinoptic::experiment::scan::{Origin, Question};
use sinoptic::{Choice, Kind};

use crate::components::widgets::CodeText;
use crate::state::import::ImportSession;

/// A list where the answers are few, and otherwise a box for text.
#[component]
pub fn AnswerInput(
    session: ImportSession,
    question: Question,
    id: String,
    help_id: String,
) -> impl IntoView {
    let value = session.value(question);
    let on_change = move |event| session.answer(question, &event_target_value(&event));
    let Some(options) = options(session, question) else {
        return Either::Left(view! {
            <input
                type="text"
                id=id
                aria-describedby=help_id
                prop:value=move || value.get()
                on:change=on_change
            />
        });
    };
    let option = move |(name, label): (String, String)| {
        let chosen = name.clone();
        view! {
            <option value=name prop:selected=move || *value.read() == chosen>
                {label.replace('`', "")}
            </option>
        }
    };
    Either::Right(view! {
        <select id=id aria-describedby=help_id on:change=on_change>
            {move || options.get().into_iter().map(option).collect_view()}
        </select>
    })
}

/// The name and the label of each answer, if they can be listed.
fn options(session: ImportSession, question: Question) -> Option<Signal<Vec<(String, String)>>> {
    let fixed = match question.kind() {
        _ if question == Question::Dataset => return Some(session.arrays.into()),
        Kind::Choice(choices) => choices.iter().map(|choice| (choice.name, choice.label)).collect(),
        Kind::Flag => vec![("false", "No"), ("true", "Yes")],
        _ => return None,
    };
    Some(Signal::stored(fixed.iter().map(|&(name, label)| (name.into(), label.into())).collect()))
}

#[component]
pub fn AnswerSlider(
    session: ImportSession,
    question: Question,
    #[prop(into)] bounds: Signal<(f64, f64)>,
    step: f64,
) -> impl IntoView {
    let value = session.value(question);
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
}

/// Why the answer was guessed, or else what the question means.
#[component]
pub fn Reason(session: ImportSession, question: Question, id: String) -> impl IntoView {
    let is_given = Memo::new(move |_| session.answers.read().get(question).is_some());
    let guess = Memo::new(move |_| {
        session.guess(question).filter(|guess| guess.origin != Origin::Given && !is_given.get())
    });
    let is_doubtful =
        move || guess.read().as_ref().is_some_and(|guess| guess.origin == Origin::Assumed);
    let text = move || {
        let reason = guess.get().map(|guess| guess.reason).filter(|reason| !reason.is_empty());
        reason.unwrap_or_else(|| question.describe().summary.into())
    };
    view! {
        <p class="help" id=id>
            <strong class="doubt" hidden=move || !is_doubtful()>"Check. "</strong>
            {move || view! { <CodeText text=text() /> }}
            <button
                type="button"
                class="guess-again"
                hidden=move || !is_given.get()
                on:click=move |_| session.answer(question, "")
            >
                "Reset"
            </button>
        </p>
    }
}
