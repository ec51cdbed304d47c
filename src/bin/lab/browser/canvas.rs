//! A canvas's context and its size on the screen.

use leptos::prelude::*;
use wasm_bindgen::prelude::*;
use web_sys::{CanvasRenderingContext2d, Element, HtmlCanvasElement};

use super::events::listen;

/// Clears a canvas to this many pixels and returns its context.
pub fn fresh_context(
    canvas: &HtmlCanvasElement,
    width: u32,
    height: u32,
) -> CanvasRenderingContext2d {
    let context = context_of(canvas);
    if (canvas.width(), canvas.height()) == (width, height) {
        let _ = context.reset_transform();
        context.clear_rect(0.0, 0.0, width.into(), height.into());
    } else {
        canvas.set_width(width);
        canvas.set_height(height);
    }
    context
}

fn context_of(canvas: &HtmlCanvasElement) -> CanvasRenderingContext2d {
    canvas.get_context("2d").ok().flatten().unwrap_throw().unchecked_into()
}

/// The size of an element in CSS pixels, and how many device pixels make one of those.
#[derive(Clone, Copy, Default, PartialEq)]
pub struct Size {
    pub width: f64,
    pub height: f64,
    pub ratio: f64,
}

impl Size {
    fn of(element: &Element) -> Self {
        let area = element.get_bounding_client_rect();
        Self { width: area.width(), height: area.height(), ratio: window().device_pixel_ratio() }
    }

    pub fn device_pixels(self) -> (u32, u32) {
        ((self.width * self.ratio).round() as u32, (self.height * self.ratio).round() as u32)
    }

    pub fn is_empty(self) -> bool {
        self.width < 1.0 || self.height < 1.0
    }
}

/// Follows a canvas's size on the screen, through layout changes and browser zoom.
pub fn watch_size(canvas: NodeRef<leptos::html::Canvas>) -> Memo<Size> {
    let size = RwSignal::new(Size::default());
    let measure = move || {
        if let Some(canvas) = canvas.try_get_untracked().flatten() {
            size.try_set(Size::of(&canvas));
        }
    };
    let on_resize = Closure::<dyn Fn()>::new(measure);
    let observer = web_sys::ResizeObserver::new(on_resize.as_ref().unchecked_ref()).unwrap_throw();
    let watch = StoredValue::new_local((observer, on_resize));
    canvas.on_load(move |canvas| watch.with_value(|(observer, _)| observer.observe(&canvas)));
    on_cleanup(move || watch.with_value(|(observer, _)| observer.disconnect()));
    listen(leptos::ev::resize, move |_| measure());
    Memo::new(move |_| size.get())
}
