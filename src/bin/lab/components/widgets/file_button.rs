//! A button that is a file input.

use leptos::prelude::*;
use web_sys::{File, HtmlInputElement};

use super::icon::{Icon, IconView};
use crate::browser;

#[component]
pub fn FileButton(
    label: &'static str,
    icon: Icon,
    /// As in HTML. With it, only one file can be chosen.
    #[prop(optional)]
    accept: Option<&'static str>,
    /// Whether it chooses a folder, with all the files in it.
    #[prop(optional)]
    folder: bool,
    #[prop(into)] on_files: Callback<Vec<File>>,
) -> impl IntoView {
    let on_change = move |event| {
        let input: HtmlInputElement = event_target(&event);
        let files = browser::listed_files(input.files());
        // Or else choosing the same file again, after correcting it, would be no change.
        input.set_value("");
        if !files.is_empty() {
            on_files.run(files);
        }
    };
    view! {
        <label class="button" class:icon-only=folder title=label>
            <IconView icon />
            <span class:unseen=folder>{label}</span>
            <input
                type="file"
                class="unseen"
                multiple=accept.is_none()
                accept=accept
                prop:webkitdirectory=folder
                on:change=on_change
            />
        </label>
    }
}
