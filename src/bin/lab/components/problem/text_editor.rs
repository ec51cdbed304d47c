//! The experiment as text, which reaches the keys that have no control.

use leptos::prelude::*;
use leptos::task::spawn_local;
use sinoptic::experiment::Experiment;

use crate::components::widgets::{Button, CodeText};
use crate::services::open;
use crate::state::document::Document;

#[component]
pub fn TextEditor(document: Document, #[prop(into)] on_loaded: Callback<()>) -> impl IntoView {
    let text = RwSignal::new(document.experiment.read().to_toml());
    let fault = RwSignal::new(String::new());
    let run = move || {
        let parsed =
            Experiment::parse(text.read_untracked().as_bytes()).map_err(|error| error.to_string());
        spawn_local(async move {
            match async { open::try_and_load(document, parsed?, Vec::new()).await }.await {
                Ok(_) => _ = on_loaded.try_run(()),
                Err(message) => fault.set(message),
            }
        });
    };
    view! {
        <textarea
            rows="20"
            spellcheck="false"
            aria-label="TOML"
            prop:value=text.get()
            on:input=move |event| text.set(event_target_value(&event))
        ></textarea>
        <p class="warning" aria-live="assertive">
            {move || view! { <CodeText text=fault.get() /> }}
        </p>
        <div class="outlined"><Button label="Run it" on_click=run /></div>
    }
}
