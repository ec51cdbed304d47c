//! Messages to the user. They float over the page and change nothing else.

use leptos::prelude::*;

use crate::components::widgets::{CodeText, Icon, IconButton};
use crate::state::notices::{self, Notice};

#[component]
pub fn Notices() -> impl IntoView {
    view! {
        <div class="notices" aria-live="polite">
            <For each=notices::all key=Notice::clone let:notice>
                <NoticeView notice />
            </For>
        </div>
    }
}

#[component]
fn NoticeView(notice: Notice) -> impl IntoView {
    let Notice { text, is_error } = notice.clone();
    view! {
        <div class="notice" class:error=is_error role=is_error.then_some("alert")>
            <p><CodeText text /></p>
            <IconButton
                label="Dismiss"
                icon=Icon::Close
                on_click=move || notices::dismiss(&notice)
            />
        </div>
    }
}
