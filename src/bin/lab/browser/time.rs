//! Waiting, and the clock.

use js_sys::Promise;
use leptos::prelude::*;
use wasm_bindgen::JsValue;
use wasm_bindgen_futures::JsFuture;

/// Waits until the browser calls the function that `schedule` is given, and returns its argument.
pub async fn callback(mut schedule: impl FnMut(&js_sys::Function)) -> JsValue {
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
