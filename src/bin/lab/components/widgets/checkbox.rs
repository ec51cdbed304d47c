//! A switch, with a line of help.

use leptos::prelude::*;

use super::id::unique_id;
use super::maths::Prose;

#[component]
pub fn Checkbox(
    label: &'static str,
    #[prop(optional)] help: &'static str,
    #[prop(into)] checked: Signal<bool>,
    #[prop(into)] on_change: Callback<bool>,
) -> impl IntoView {
    let help_id = unique_id();
    let change = move |event| {
        on_change.run(event_target_checked(&event));
        event_target::<web_sys::HtmlInputElement>(&event).set_checked(checked.get_untracked());
    };
    view! {
        <div class="control switch">
            <label>
                <input
                    type="checkbox"
                    aria-describedby=help_id.clone()
                    prop:checked=move || checked.get()
                    on:change=change
                />
                {label}
            </label>
            <p class="help" id=help_id><Prose text=help /></p>
        </div>
    }
}
