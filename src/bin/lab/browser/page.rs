//! The page's own elements, and the user's preferences.

use leptos::prelude::*;
use wasm_bindgen::prelude::*;

pub fn media_matches(query: &str) -> bool {
    window().match_media(query).ok().flatten().is_some_and(|list| list.matches())
}

pub fn prefers_reduced_motion() -> bool {
    media_matches("(prefers-reduced-motion: reduce)")
}

/// Sets an attribute of `<html>`, for the style sheet.
pub fn mark_root(attribute: &str, value: &str) {
    let _ = document().document_element().map(|root| root.set_attribute(attribute, value));
}

pub fn create<T: JsCast>(tag: &str) -> T {
    document().create_element(tag).unwrap_throw().unchecked_into()
}

pub fn page_scrolls() -> bool {
    document().document_element().is_some_and(|root| root.scroll_height() > root.client_height())
}

/// From the system's randomness, and short enough to read out.
pub fn fresh_seed() -> u32 {
    getrandom::u32().unwrap_throw() % 1_000_000
}
