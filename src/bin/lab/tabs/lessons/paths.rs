//! The contour plot, whose start is dragged or moved with the arrow keys.

use leptos::prelude::*;
use sinoptic::app::lesson::Contours;
use sinoptic::app::plot::PASS_SLACK;
use sinoptic::experiment::file::Start;

use crate::browser;
use crate::state::context;
use crate::state::document::Document;
use crate::state::race::{LiveRun, Race};

/// An arrow key moves the start by this share of the picture.
const NUDGE: f64 = 0.04;

#[component]
pub fn Paths(race: Race, document: Document) -> impl IntoView {
    let (contours, theme) =
        (Contours::of(&document.experiment.read_untracked())?, context::theme());
    let start = move || match &document.experiment.read().runs.first().map(|run| &run.start) {
        Some(Start::Values(values)) => [values[0], values[1]],
        _ => [0.0; 2],
    };
    let svg = move || {
        let cursor = race.watch();
        let path = |run: &LiveRun| {
            let history = run.history.read_value();
            let frames = history
                .frames
                .iter()
                .take_while(|frame| frame.sample.passes <= cursor + PASS_SLACK);
            let iterates =
                frames.map(|frame| [frame.image.values[0].into(), frame.image.values[1].into()]);
            (run.name(), std::iter::once(start()).chain(iterates).collect())
        };
        contours.svg(&race.runs.read().iter().map(path).collect::<Vec<_>>(), theme.get())
    };
    let move_to = move |position| {
        document.edit(|now| now.with("run.start", contours.unknowns_at(position).to_vec()))
    };
    let drag = move |event: web_sys::PointerEvent| {
        if event.buttons() == 1 {
            move_to(browser::pointer_position(&event));
        }
    };
    let nudge = move |event: web_sys::KeyboardEvent| {
        let (across, down) = contours.position_of(untrack(start));
        move_to(match event.key().as_str() {
            "ArrowLeft" => (across - NUDGE, down),
            "ArrowRight" => (across + NUDGE, down),
            "ArrowUp" => (across, down - NUDGE),
            "ArrowDown" => (across, down + NUDGE),
            _ => return,
        });
        event.prevent_default();
        event.stop_propagation();
    };
    let label = move || {
        let [x, y] = start();
        format!(
            "Paths on the contours of the objective, from ({x}, {y}). Drag, or use the arrow keys, to move the start."
        )
    };
    Some(view! {
        <div
            class="contours"
            role="img"
            tabindex="0"
            aria-label=label
            inner_html=svg
            on:pointerdown=drag
            on:pointermove=drag
            on:keydown=nudge
        ></div>
    })
}
