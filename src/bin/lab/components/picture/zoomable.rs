//! A picture that the user can zoom, pan and probe.

use leptos::prelude::*;
use web_sys::{KeyboardEvent, MouseEvent, PointerEvent, WheelEvent};

use super::canvas::{Coloured, PictureCanvas};
use crate::browser;
use crate::state::race::Race;
use crate::state::view::{Viewport, Zoom};

#[component]
pub fn ZoomablePicture(
    #[prop(into)] shown: Signal<Option<Coloured>>,
    /// All pictures with the same one move together.
    viewport: Viewport,
    #[prop(into)] label: Signal<String>,
    /// Its race, if it may be a volume's mosaic. A drag then moves the cuts or turns the projection.
    #[prop(optional_no_strip)]
    race: Option<Race>,
) -> impl IntoView {
    let mosaic = move || race.and_then(|race| race.mosaic.get());
    let began = StoredValue::new((0.0, 0.0));
    let steer = move |from: (f64, f64), to: (f64, f64)| {
        let (Some(race), Some(mosaic)) = (race, untrack(mosaic)) else { return };
        let [began, from, to] =
            [began.get_value(), from, to].map(|at| viewport.zoom.get_untracked().to_image(at));
        race.look.update(|look| *look = mosaic.dragged(*look, began, from, to));
    };
    let Viewport { zoom, probe, profile } = viewport;
    let dragged_from = StoredValue::new(None::<(f64, f64)>);
    let move_profile = move |position: (f64, f64)| {
        if profile.get_untracked().is_some() {
            profile.set(Some(zoom.get_untracked().to_image(position).1.clamp(0.0, 1.0)));
        }
    };
    let on_press = move |event: PointerEvent| {
        let position = browser::pointer_position(&event);
        dragged_from.set_value(Some(position));
        browser::capture_pointer(&event);
        began.set_value(position);
        if zoom.get_untracked().factor == 1.0 {
            steer(position, position);
        }
        probe.set(Some(zoom.get_untracked().to_image(position)));
        move_profile(position);
    };
    let on_move = move |event: PointerEvent| {
        let position = browser::pointer_position(&event);
        if let Some(from) = dragged_from.get_value() {
            dragged_from.set_value(Some(position));
            if zoom.get_untracked().factor > 1.0 {
                zoom.update(|zoom| {
                    *zoom = zoom.dragged((position.0 - from.0, position.1 - from.1))
                });
            } else {
                move_profile(position);
                steer(from, position);
            }
        }
        probe.set(Some(zoom.get_untracked().to_image(position)));
    };
    let on_wheel = move |event: WheelEvent| {
        // Where the page scrolls, the wheel is for that, and only a pinch or Ctrl zooms.
        if event.ctrl_key() || !browser::page_scrolls() {
            event.prevent_default();
            let by = (-event.delta_y().clamp(-25.0, 25.0) / 100.0).exp();
            zoom.update(|zoom| *zoom = zoom.scaled(by, browser::pointer_position(&event)));
        }
    };
    let on_double_click = move |event: MouseEvent| {
        let about = browser::pointer_position(&event);
        zoom.update(|zoom| {
            *zoom = if zoom.factor > 1.0 { Zoom::default() } else { zoom.scaled(4.0, about) }
        });
    };
    let on_key = move |event: KeyboardEvent| {
        if let Some(next) = zoom_after_key(zoom.get_untracked(), &event) {
            event.prevent_default();
            zoom.set(next);
        }
    };
    let place = move |position: (f64, f64)| {
        let (x, y) = zoom.get().to_view(position);
        format!("--x: {}%; --y: {}%", 100.0 * x, 100.0 * y)
    };
    let marks = move || {
        let crossings = mosaic()?.crossings(race?.look.get());
        let mark = |position| view! { <i class="crossing" style=place(position)></i> };
        Some(view! { <i class="seams" style=place((0.5, 0.5))></i> {crossings.map(mark)} })
    };
    let shape = Memo::new(move |_| {
        shown.read().as_ref().map(|(picture, _)| (picture.rows, picture.columns))
    });

    view! {
        <div
            class="picture"
            class:line=move || shape.get().is_some_and(|(rows, _)| rows == 1)
            class:zoomed=move || { zoom.get().factor > 1.0 }
            class:mosaic=move || mosaic().is_some()
            tabindex="0"
            role="group"
            aria-label=move || format!("{}. Plus and minus zoom, arrows pan", label.get())
            on:pointerdown=on_press
            on:pointermove=on_move
            on:lostpointercapture=move |_| dragged_from.set_value(None)
            on:pointerleave=move |_| probe.set(None)
            on:wheel=on_wheel
            on:dblclick=on_double_click
            on:keydown=on_key
        >
            <PictureCanvas shown zoom label />
            {marks}
            {move || profile.get().map(|down| view! { <i class="profile-line" style=place((0.0, down))></i> })}
            {move || probe.get().map(|position| view! { <i class="probe" style=place(position)></i> })}
        </div>
    }
}

fn zoom_after_key(zoom: Zoom, event: &KeyboardEvent) -> Option<Zoom> {
    const CENTRE: (f64, f64) = (0.5, 0.5);
    let pan = |by| (zoom.factor > 1.0).then(|| zoom.dragged(by));
    match event.key().as_str() {
        _ if event.ctrl_key() || event.meta_key() || event.alt_key() => None,
        "+" | "=" => Some(zoom.scaled(2.0, CENTRE)),
        "-" => Some(zoom.scaled(0.5, CENTRE)),
        "0" => Some(Zoom::default()),
        "ArrowLeft" => pan((0.2, 0.0)),
        "ArrowRight" => pan((-0.2, 0.0)),
        "ArrowUp" => pan((0.0, 0.2)),
        "ArrowDown" => pan((0.0, -0.2)),
        _ => None,
    }
}
