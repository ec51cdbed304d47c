//! Bytes in the browser's keeping, and downloads.

use js_sys::{Array, Uint8Array};
use wasm_bindgen::prelude::*;
use wasm_bindgen_futures::JsFuture;
use web_sys::{Blob, BlobPropertyBag, HtmlAnchorElement, HtmlCanvasElement};

use super::page::create;
use super::time::{callback, sleep};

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
    blob_of(&JsFuture::from(blob.array_buffer()).await.ok()?)
}

/// From an `ArrayBuffer`.
pub fn blob_of(buffer: &JsValue) -> Option<Blob> {
    Blob::new_with_buffer_source_sequence(&Array::of1(buffer)).ok()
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
