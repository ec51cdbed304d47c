//! The sliders and choices that a lesson's front matter asks for.

use leptos::either::Either;
use leptos::prelude::*;
use sinoptic::app::lesson::Control;

use crate::components::widgets::{Entry, Prose, Segments, Slider, Stops};
use crate::state::lesson_control::LessonControl;

#[component]
pub fn ControlView(control: LessonControl) -> impl IntoView {
    if control.is_slider() {
        Either::Left(view! { <KeySlider control /> })
    } else {
        Either::Right(view! { <Options control /> })
    }
}

#[component]
fn KeySlider(control: LessonControl) -> impl IntoView {
    let Control { label, help, key, from, to, .. } = control.spec;
    let stops = if *from >= 0.0 && *to >= 10.0 * from {
        Stops::log(*from, *to)
    } else {
        Stops::linear(*from, *to)
    };
    let is_count =
        control.document.experiment.read_untracked().with(key, from + 1e-3 * (to - from)).is_err();
    let stops = if is_count { stops.whole() } else { stops };
    // An emptied box returns to the lesson's own value.
    let on_change =
        move |typed: Option<f64>| control.set(typed.or(control.initial).unwrap_or(*from));
    view! {
        <div hidden=move || control.is_unused()>
            <Slider label help stops value=control.value on_change />
        </div>
    }
}

#[component]
fn Options(control: LessonControl) -> impl IntoView {
    let Control { label, help, options, .. } = control.spec;
    let entries: Vec<_> =
        options.iter().map(|option| Entry::new(&option.label, &option.label)).collect();
    let chosen = move || options[control.chosen.get()].label.clone();
    let on_change = move |name: String| {
        let index = options.iter().position(|option| option.label == name);
        control.set(index.unwrap_or(0) as f64);
    };
    view! {
        <div class="options">
            <span aria-hidden="true">{label.as_str()}</span>
            <Segments label entries chosen on_change />
            <p class="help"><Prose text=help /></p>
        </div>
    }
}
