//! The link to what is on the screen, and the code that embeds it in another page.

use std::sync::Arc;

use leptos::prelude::*;
use leptos::task::spawn_local;
use wasm_bindgen_futures::JsFuture;

use crate::shell::mode::Mode;
use crate::shell::notice;
use crate::tabs::laboratory::Laboratory;
use crate::widgets::{self, Caption, Icon};
use crate::{controls, protocol};

pub fn button(lab: Laboratory) -> AnyView {
    let open = RwSignal::new(false);
    vec![
        widgets::labelled_icon_button(Icon::Share, "Share", move || open.set(true)),
        widgets::dialog("Share", "", open, (move || sheet(lab)).into()),
    ]
    .into_any()
}

fn sheet(lab: Laboratory) -> AnyView {
    if !lab.is_open() {
        return copyable(
            "Link",
            "Copy link",
            Signal::stored(window().location().href().unwrap_or_default()),
        );
    }
    let (experiment, files) = (lab.document.experiment.get(), lab.document.files.get());
    let names = experiment.files();
    let left_out = names
        .iter()
        .filter(|name| protocol::find_file(&files, name).is_some_and(|file| file.packed.is_none()));
    let warning = |name| view! { <p class="warning">{notice::with_code(&format!("`{name}` is too large for a link: send it along."))}</p> };

    let parts = [("runs", "Runs"), ("chart", "Chart"), ("transport", "Play and pause")];
    let shown = RwSignal::new(vec!["chart".to_owned(), "transport".to_owned()]);
    let choice = |(name, label): (&'static str, &'static str)| {
        let set = move |on: bool| {
            shown.write().retain(|other| other != name);
            shown.write().extend(on.then(|| name.to_owned()));
        };
        widgets::checkbox(
            Caption::new(label, ""),
            Signal::derive(move || shown.read().iter().any(|other| other == name)),
            Arc::new(set),
        )
    };
    let keys = controls::main_keys(&experiment).into_iter().map(|key| (key.path, key.label));
    let frame = move || {
        let address = lab.link(&Mode::Embed(shown.get())).address().replace('&', "&amp;");
        format!(
            r#"<iframe src="{address}" title="Sinoptic" width="100%" height="620" style="border: 0"></iframe>"#
        )
    };

    view! {
        <p class="muted">"The link holds the whole experiment, and gives the same numbers wherever it is opened."</p>
        {copyable("Link", "Copy link", Signal::stored(lab.link(&Mode::Normal).address()))}
        {left_out.map(warning).collect_view()}
        <h3>"Embed it in a page, with only these controls"</h3>
        <div class="choices">{keys.chain(parts).map(choice).collect_view()}</div>
        {copyable("Embed code", "Copy code", Signal::derive(frame))}
    }
    .into_any()
}

fn copyable(label: &'static str, action: &'static str, text: Signal<String>) -> AnyView {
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
            <input node_ref=field type="text" readonly aria-label=label prop:value=move || text.get() />
            {widgets::button(action, copy)}
            <span class="help" aria-live="polite">{move || outcome.get()}</span>
        </div>
    }
    .into_any()
}
