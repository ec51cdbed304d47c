//! Listening for events, and reading them.

use leptos::prelude::*;
use wasm_bindgen::JsCast;
use web_sys::Element;

/// Listens on the window for as long as the calling component lives.
pub fn listen<E>(event: E, handler: impl Fn(E::EventType) + 'static)
where
    E: leptos::ev::EventDescriptor + 'static,
    E::EventType: JsCast,
{
    let handle = window_event_listener(event, handler);
    on_cleanup(move || handle.remove());
}

/// Where the pointer is within the element that handles its event, from 0 to 1 across and down.
pub fn pointer_position(event: &web_sys::MouseEvent) -> (f64, f64) {
    let Some(element) = event.current_target() else { return (0.5, 0.5) };
    let area = element.unchecked_into::<Element>().get_bounding_client_rect();
    let (x, y) = (f64::from(event.client_x()), f64::from(event.client_y()));
    ((x - area.left()) / area.width(), (y - area.top()) / area.height())
}

/// Keeps a drag going when the pointer leaves the element.
pub fn capture_pointer(event: &web_sys::PointerEvent) {
    let _ = event_target::<Element>(event).set_pointer_capture(event.pointer_id());
}
