//! A drop-down list.

use leptos::prelude::*;

use super::entry::Entry;
use super::id::unique_id;
use super::maths::Prose;

#[component]
pub fn Select(
    label: &'static str,
    /// Shown unless what is chosen has a summary.
    #[prop(optional)]
    help: &'static str,
    #[prop(into)] entries: Signal<Vec<Entry>>,
    /// An entry's name.
    #[prop(into)]
    chosen: Signal<String>,
    #[prop(into)] on_change: Callback<String>,
) -> impl IntoView {
    let (id, help_id) = (unique_id(), unique_id());
    let is_chosen = move |name: &str| *chosen.read() == name;
    let option = move |Entry { name, label, refusal, .. }| {
        let text = refusal.as_ref().map_or(label.into(), |reason| format!("{label} ({reason})"));
        view! {
            <option value=name disabled=refusal.is_some() prop:selected=move || is_chosen(name)>
                {text}
            </option>
        }
    };
    let help = move || {
        let summary =
            entries.read().iter().find(|entry| is_chosen(entry.name)).map(|entry| entry.summary);
        summary.filter(|summary| !summary.is_empty()).unwrap_or(help)
    };
    let change = move |event| {
        on_change.run(event_target_value(&event));
        // A refused choice leaves `chosen` as it was, and the list must show that.
        event_target::<web_sys::HtmlSelectElement>(&event).set_value(&chosen.read_untracked());
    };
    view! {
        <div class="control choice">
            <label for=id.clone()>{label}</label>
            <select id=id aria-describedby=help_id.clone() on:change=change>
                {move || entries.get().into_iter().map(option).collect_view()}
            </select>
            <p class="help" id=help_id>{move || view! { <Prose text=help() /> }}</p>
        </div>
    }
}
