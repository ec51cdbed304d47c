//! Arrays on canvases, with zoom, pan and pixel values linked between them.

mod colour_map;
mod paint;
mod zoom;

use leptos::prelude::*;
use web_sys::{KeyboardEvent, MouseEvent, PointerEvent, WheelEvent};

use crate::browser;
use crate::protocol::Picture;
use crate::shell::theme;
pub use colour_map::ColourMap;
pub use paint::{Shading, unscaled};
pub use zoom::Zoom;

/// What linked pictures share. Positions are in the image, from 0 to 1.
#[derive(Clone, Copy, Default)]
pub struct Lens {
    pub zoom: RwSignal<Zoom>,
    /// Where the pointer is.
    pub probe: RwSignal<Option<(f64, f64)>>,
    /// How far down the line of the profile is, while there is one.
    pub profile: RwSignal<Option<f64>>,
}

/// The index under a position from 0 to 1, among `count` pixels.
pub fn index_at(position: f64, count: usize) -> usize {
    ((position * count as f64) as usize).min(count - 1)
}

/// A picture that fills its box. It waits, empty, until there is one.
pub fn picture(
    shown: Signal<Option<(Picture, Shading)>>,
    zoom: Signal<Zoom>,
    label: Signal<String>,
) -> AnyView {
    let canvas = NodeRef::<leptos::html::Canvas>::new();
    let size = browser::watch_size(canvas);
    let theme = theme::current();
    Effect::new(move || {
        let (Some(canvas), size) = (canvas.get(), size.get()) else { return };
        match &*shown.read() {
            _ if size.is_empty() => {}
            Some((picture, shading)) if picture.rows == 1 => {
                paint::line(&canvas, size, picture, *shading, zoom.get(), theme.get());
            }
            Some((picture, shading)) => paint::image(&canvas, size, picture, *shading, zoom.get()),
            None => drop(browser::fresh_context(&canvas, 1, 1)),
        }
    });
    view! { <canvas node_ref=canvas role="img" aria-label=move || label.get()></canvas> }.into_any()
}

/// A picture that the user can zoom, pan and probe, together with all others under the same lens.
pub fn inspectable(
    shown: Signal<Option<(Picture, Shading)>>,
    lens: Lens,
    label: Signal<String>,
) -> AnyView {
    let Lens { zoom, probe, profile } = lens;
    let grip = StoredValue::new(None::<(f64, f64)>);
    let move_profile = move |position: (f64, f64)| {
        if profile.get_untracked().is_some() {
            profile.set(Some(zoom.get_untracked().to_image(position).1.clamp(0.0, 1.0)));
        }
    };
    let on_press = move |event: PointerEvent| {
        let position = browser::pointer_position(&event);
        grip.set_value(Some(position));
        browser::capture_pointer(&event);
        probe.set(Some(zoom.get_untracked().to_image(position)));
        move_profile(position);
    };
    let on_move = move |event: PointerEvent| {
        let position = browser::pointer_position(&event);
        if let Some(from) = grip.get_value() {
            grip.set_value(Some(position));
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
        if event.ctrl_key() || !page_scrolls() {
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
            on:lostpointercapture=move |_| grip.set_value(None)
            on:pointerleave=move |_| probe.set(None)
            on:wheel=on_wheel
            on:dblclick=on_double_click
            on:keydown=on_key
        >
            {picture(shown, zoom.into(), label)}
            {move || profile.get().map(|down| view! { <i class="profile-line" style=place((0.0, down))></i> })}
            {move || probe.get().map(|position| view! { <i class="probe" style=place(position)></i> })}
        </div>
    }
    .into_any()
}

fn page_scrolls() -> bool {
    document().document_element().is_some_and(|root| root.scroll_height() > root.client_height())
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
