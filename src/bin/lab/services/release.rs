//! Keeps the files of one release together, in the browser's caches and offline.

use leptos::prelude::window;
use wasm_bindgen::prelude::*;

use crate::browser;
use crate::state::notices;

/// Fetching the rest of the site waits until the first race has had the line to itself.
const DELAY_MILLISECONDS: i32 = 1500;

/// Installs assets/site/offline.js, where the browser allows it: on HTTPS and on localhost.
pub fn keep_for_offline_use() {
    let Ok(container) = js_sys::Reflect::get(&window().navigator(), &"serviceWorker".into()) else {
        return;
    };
    let Ok(container) = container.dyn_into::<web_sys::ServiceWorkerContainer>() else { return };
    // The first to take control is this release's own.
    let mut is_controlled = container.controller().is_some();
    let announce = Closure::<dyn FnMut()>::new(move || {
        if std::mem::replace(&mut is_controlled, true) {
            notices::info("A new release of Sinoptic is ready. Reload the page to use it.");
        }
    });
    container.set_oncontrollerchange(Some(announce.into_js_value().unchecked_ref()));
    leptos::task::spawn_local(async move {
        browser::sleep(DELAY_MILLISECONDS).await;
        drop(wasm_bindgen_futures::JsFuture::from(container.register("offline.js")).await)
    });
}
