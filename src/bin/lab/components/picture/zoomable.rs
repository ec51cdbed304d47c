//! A picture that the user can zoom, pan and probe.

use leptos::prelude::*;
use web_sys::{KeyboardEvent, MouseEvent, PointerEvent, WheelEvent};

use super::canvas::{Coloured, PictureCanvas};
use crate::browser;
use crate::state::view::{Viewport, Zoom};

#[component]
pub fn ZoomablePicture(
    #[prop(into)] shown: Signal<Option<Coloured>>,
    /// All pictures with the same one move together.
    viewport: Viewport,
    #[prop(into)] label: Signal<String>,
) -> impl IntoView {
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
    let shape = Memo::new(move |_| {
        shown.read().as_ref().map(|(picture, _)| (picture.rows, picture.columns))
    });

    view! {
        <div
            class="picture"
            class:line=move || shape.get().is_some_and(|(rows, _)| rows == 1)
            class:zoomed=move || { zoom.get().factor > 1.0 }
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
