//! A button with a label, an icon or both.

use leptos::prelude::*;

use super::icon::{Icon, IconView};

#[component]
pub fn Button(
    label: &'static str,
    #[prop(optional)] icon: Option<Icon>,
    #[prop(optional)] icon_only: bool,
    #[prop(into)] on_click: Callback<()>,
) -> impl IntoView {
    let tooltip = icon_only.then_some(label);
    view! {
        <button
            type="button"
            class="button"
            class:icon-only=icon_only
            aria-label=tooltip
            title=tooltip
            on:click=move |_| on_click.run(())
        >
            {icon.map(|icon| view! { <IconView icon /> })}
            {(!icon_only).then(|| view! { <span>{label}</span> })}
        </button>
    }
}

/// Its label is for screen readers and the tooltip.
#[component]
pub fn IconButton(
    label: &'static str,
    icon: Icon,
    #[prop(into)] on_click: Callback<()>,
) -> impl IntoView {
    view! { <Button label icon icon_only=true on_click /> }
}
