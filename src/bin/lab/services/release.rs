//! Keeps the files of one release together, in the browser's caches and offline.

use leptos::prelude::{document, window};
use wasm_bindgen::prelude::*;

use crate::state::notices;

/// The worker's files have no hash in their names, so the release's stamp goes in the address.
pub fn worker_address() -> String {
    let tag = document().query_selector("meta[name=release]").ok().flatten();
    format!(
        "start-worker.js?{}",
        tag.and_then(|tag| tag.get_attribute("content")).unwrap_or_default()
    )
}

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
        drop(wasm_bindgen_futures::JsFuture::from(container.register("offline.js")).await)
    });
}
