//! A few alternatives side by side.

use leptos::prelude::*;

use super::entry::Entry;

#[component]
pub fn Segments(
    label: &'static str,
    #[prop(into)] entries: Vec<Entry>,
    /// An entry's name.
    #[prop(into)]
    chosen: Signal<String>,
    #[prop(into)] on_change: Callback<String>,
) -> impl IntoView {
    let segment = |Entry { name, label, .. }| {
        let pressed = move || (*chosen.read() == name).to_string();
        view! {
            <button type="button" aria-pressed=pressed on:click=move |_| on_change.run(name.into())>
                {label}
            </button>
        }
    };
    view! {
        <div class="segments" role="group" aria-label=label>
            {entries.into_iter().map(segment).collect_view()}
        </div>
    }
}
