//! What the browser keeps between visits, where the user lets it.

use leptos::prelude::window;

fn storage() -> Option<web_sys::Storage> {
    window().local_storage().ok().flatten()
}

pub fn stored(key: &str) -> Option<String> {
    storage()?.get_item(key).ok().flatten()
}

/// `None` removes it. Returns whether the browser has kept the change.
pub fn store(key: &str, text: Option<&str>) -> bool {
    let change = |storage: web_sys::Storage| match text {
        Some(text) => storage.set_item(key, text),
        None => storage.remove_item(key),
    };
    storage().is_some_and(|storage| change(storage).is_ok())
}
