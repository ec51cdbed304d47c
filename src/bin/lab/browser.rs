//! The few browser facilities that the page needs, behind plain functions.

use js_sys::{Array, Promise, Uint8Array};
use leptos::prelude::*;
use wasm_bindgen::prelude::*;
use wasm_bindgen_futures::JsFuture;
use web_sys::{
    Blob, BlobPropertyBag, CanvasRenderingContext2d, Element, HtmlAnchorElement, HtmlCanvasElement,
};

/// Waits until the browser calls the function that `schedule` is given, and returns its argument.
async fn callback(mut schedule: impl FnMut(&js_sys::Function)) -> JsValue {
    JsFuture::from(Promise::new(&mut |resolve, _| schedule(&resolve))).await.unwrap_or_default()
}

pub async fn sleep(milliseconds: i32) {
    callback(|wake| {
        drop(window().set_timeout_with_callback_and_timeout_and_arguments_0(wake, milliseconds))
    })
    .await;
}

/// Waits for the next repaint. A hidden tab has none, so a timer stands in and races go on.
pub async fn next_frame() {
    if document().hidden() {
        sleep(50).await;
    } else {
        callback(|wake| {
            let _ = window().request_animation_frame(wake);
            let _ = window().set_timeout_with_callback_and_timeout_and_arguments_0(wake, 250);
        })
        .await;
    }
}

pub fn now_seconds() -> f64 {
    window().performance().map_or(0.0, |clock| clock.now() / 1000.0)
}

pub fn media_matches(query: &str) -> bool {
    window().match_media(query).ok().flatten().is_some_and(|list| list.matches())
}

pub fn blob(bytes: &[u8], media_type: &str) -> Blob {
    let options = BlobPropertyBag::new();
    options.set_type(media_type);
    Blob::new_with_u8_array_sequence_and_options(&Array::of1(&Uint8Array::from(bytes)), &options)
        .unwrap_throw()
}

pub async fn bytes_of(blob: &Blob) -> Option<Vec<u8>> {
    JsFuture::from(blob.array_buffer()).await.ok().map(|buffer| Uint8Array::new(&buffer).to_vec())
}

/// A copy in the browser's own storage, which does not pass through the page's memory.
pub async fn copy_of(blob: &Blob) -> Option<Blob> {
    Blob::new_with_buffer_source_sequence(&Array::of1(
        &JsFuture::from(blob.array_buffer()).await.ok()?,
    ))
    .ok()
}

pub async fn png_of(canvas: &HtmlCanvasElement) -> Option<Blob> {
    callback(|done| drop(canvas.to_blob(done))).await.dyn_into().ok()
}

pub fn download(name: &str, blob: &Blob) {
    let Ok(address) = web_sys::Url::create_object_url_with_blob(blob) else { return };
    let link: HtmlAnchorElement = create("a");
    link.set_href(&address);
    link.set_download(name);
    link.click();
    leptos::task::spawn_local(async move {
        sleep(30_000).await;
        let _ = web_sys::Url::revoke_object_url(&address);
    });
}

/// Sets an attribute of `<html>`, for the style sheet.
pub fn mark_root(attribute: &str, value: &str) {
    let _ = document().document_element().map(|root| root.set_attribute(attribute, value));
}

pub fn create<T: JsCast>(tag: &str) -> T {
    document().create_element(tag).unwrap_throw().unchecked_into()
}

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

pub fn context_of(canvas: &HtmlCanvasElement) -> CanvasRenderingContext2d {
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
