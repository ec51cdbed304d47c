//! Text to take away, with a button that copies it.

use leptos::prelude::*;
use leptos::task::spawn_local;
use wasm_bindgen_futures::JsFuture;

use super::button::Button;

#[component]
pub fn CopyField(
    label: &'static str,
    /// The button's label.
    action: &'static str,
    #[prop(into)] text: Signal<String>,
) -> impl IntoView {
    let field = NodeRef::<leptos::html::Input>::new();
    let outcome = RwSignal::new("");
    let copy = move || {
        field.get_untracked().inspect(|field| field.select());
        // Browsers give the clipboard only to HTTPS and localhost.
        let copying = window()
            .is_secure_context()
            .then(|| window().navigator().clipboard().write_text(&text.get_untracked()));
        spawn_local(async move {
            let is_copied = match copying {
                Some(copying) => JsFuture::from(copying).await.is_ok(),
                None => false,
            };
            outcome.try_set(if is_copied {
                "Copied"
            } else {
                "Selected: copy it with the keyboard"
            });
        });
    };
    view! {
        <div class="copyable outlined">
            <input
                node_ref=field
                type="text"
                readonly
                aria-label=label
                prop:value=move || text.get()
            />
            <Button label=action on_click=copy />
            <span class="help" aria-live="polite">{move || outcome.get()}</span>
        </div>
    }
}
