//! Pictures of two unknowns, in which one point is dragged or moved with the arrow keys.

use leptos::prelude::*;
use sinoptic::app::lesson::{Contours, Plane, ProxPicture};
use sinoptic::app::plot::PASS_SLACK;
use sinoptic::app::protocol::Frame;
use sinoptic::experiment::file::Start;

use crate::browser;
use crate::state::context;
use crate::state::document::Document;
use crate::state::race::{LiveRun, Race};

/// An arrow key moves the point by this share of the picture.
const NUDGE: f64 = 0.04;

fn point_of(frame: &Frame) -> [f64; 2] {
    [0, 1].map(|index| frame.image.values.get(index).copied().unwrap_or(0.0).into())
}

/// The runs' paths on the contours of the objective, from a start that moves.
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
            (run.name(), std::iter::once(start()).chain(frames.map(point_of)).collect())
        };
        contours.svg(&race.runs.read().iter().map(path).collect::<Vec<_>>(), theme.get())
    };
    let label = move || {
        let [x, y] = start();
        format!(
            "Paths on the contours of the objective, from ({x}, {y}). Drag, or use the arrow keys, to move the start."
        )
    };
    Some(
        view! { <Draggable plane=contours.plane() document key="run.start" point=start svg label /> },
    )
}

/// The data, which moves, and its prox.
#[component]
pub fn Prox(race: Race, document: Document) -> impl IntoView {
    let theme = context::theme();
    // A point and its prox are shown together, so the picture waits for the run.
    let shown = Memo::new(move |kept: Option<&Option<(ProxPicture, [f64; 2])>>| {
        let latest = || {
            race.watch();
            let history = race.runs.read().first()?.history.clone();
            let prox = history
                .read_value()
                .frames
                .last()
                .filter(|it| it.sample.iteration > 0)
                .map(point_of)?;
            Some((ProxPicture::of(&document.experiment.read_untracked())?, prox))
        };
        latest().or_else(|| kept.cloned().flatten())
    });
    let point = move || {
        ProxPicture::of(&document.experiment.read()).map_or([0.0; 2], |picture| picture.point)
    };
    let svg = move || match shown.get() {
        Some((picture, prox)) => picture.svg(Some(prox), theme.get()),
        None => ProxPicture::of(&document.experiment.read())
            .map(|it| it.svg(None, theme.get()))
            .unwrap_or_default(),
    };
    let label = move || {
        let said = shown.get().map(|(ProxPicture { point: [a, b], .. }, [x, y])| {
            format!(" of ({a}, {b}) is ({x:.2}, {y:.2})")
        });
        format!(
            "The prox{}. Drag, or use the arrow keys, to move its argument.",
            said.unwrap_or_default()
        )
    };
    view! { <Draggable plane=ProxPicture::PLANE document key="data.values" point svg label /> }
}

#[component]
fn Draggable(
    plane: Plane,
    document: Document,
    /// The key of the experiment that holds the point.
    key: &'static str,
    #[prop(into)] point: Signal<[f64; 2]>,
    #[prop(into)] svg: Signal<String>,
    #[prop(into)] label: Signal<String>,
) -> impl IntoView {
    let move_to =
        move |position| document.edit(|now| now.with(key, plane.unknowns_at(position).to_vec()));
    let drag = move |event: web_sys::PointerEvent| {
        if event.buttons() == 1 {
            move_to(browser::pointer_position(&event));
        }
    };
    let nudge = move |event: web_sys::KeyboardEvent| {
        let (across, down) = plane.position_of(point.get_untracked());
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
    view! {
        <div
            class="contours"
            role="img"
            tabindex="0"
            aria-label=move || label.get()
            inner_html=move || svg.get()
            on:pointerdown=drag
            on:pointermove=drag
            on:keydown=nudge
        ></div>
    }
}
