//! The link to what is on the screen, and the code that embeds it in another page.

use leptos::either::EitherOf3;
use leptos::prelude::*;
use sinoptic::app::protocol;

use crate::components::problem::main_keys;
use crate::components::widgets::{Button, Checkbox, CodeText, CopyField, Dialog, Icon};
use crate::services::files::export::save_experiment;
use crate::services::links::{self, address};
use crate::state::context;
use crate::state::lab::Lab;
use crate::state::mode::Mode;

#[component]
pub fn ShareButton() -> impl IntoView {
    let open = RwSignal::new(false);
    view! {
        <Button label="Share" icon=Icon::Share on_click=move || open.set(true) />
        <Dialog title="Share" open>
            <ShareSheet />
        </Dialog>
    }
}

#[component]
fn ShareSheet() -> impl IntoView {
    let lab = context::lab();
    if !lab.is_open() {
        let text = window().location().href().unwrap_or_default();
        return EitherOf3::A(view! { <CopyField label="Link" action="Copy link" text /> });
    }
    let (experiment, files) = (lab.document.experiment.get(), lab.document.files.get());
    if links::experiment::is_too_large(&links::experiment::route(&experiment, &[])) {
        return EitherOf3::B(view! {
            <p class="warning">
                "This experiment is over 512 kB, which is too large for a link. Save it and send the file, which opens with Open files."
            </p>
            <div class="outlined">
                <Button label="Save the experiment" icon=Icon::Download on_click=move || save_experiment(&experiment) />
            </div>
        });
    }
    let names = experiment.files();
    let left_out = names
        .iter()
        .filter(|name| protocol::find_file(&files, name).is_some_and(|file| file.packed.is_none()));
    let warning = |name| {
        let text = format!("`{name}` is too large for a link: send it along.");
        view! { <p class="warning"><CodeText text /></p> }
    };
    EitherOf3::C(view! {
        <p class="muted">
            "The link holds the whole experiment, and gives the same numbers wherever it is opened."
        </p>
        <CopyField label="Link" action="Copy link" text=link(lab, &Mode::Normal) />
        {left_out.map(warning).collect_view()}
        <EmbedCode lab />
    })
}

#[component]
fn EmbedCode(lab: Lab) -> impl IntoView {
    let parts = [("runs", "Runs"), ("chart", "Chart"), ("transport", "Play and pause")];
    let shown = RwSignal::new(vec!["chart".to_owned(), "transport".to_owned()]);
    let choice = |(name, label): (&'static str, &'static str)| {
        let on_change = move |on: bool| {
            shown.write().retain(|other| other != name);
            shown.write().extend(on.then(|| name.to_owned()));
        };
        let checked = move || shown.read().iter().any(|other| other == name);
        view! { <Checkbox label checked on_change /> }
    };
    let keys = main_keys(&lab.document.experiment.read());
    let keys = keys.into_iter().map(|key| (key.path, key.label));
    let frame = move || {
        let address = link(lab, &Mode::Embed(shown.get())).replace('&', "&amp;");
        format!(
            r#"<iframe src="{address}" title="Sinoptic" width="100%" height="620" style="border: 0"></iframe>"#
        )
    };

    view! {
        <h3>"Embed it in a page, with only these controls"</h3>
        <div class="choices">{keys.chain(parts).map(choice).collect_view()}</div>
        <CopyField label="Embed code" action="Copy code" text=frame />
    }
}

fn link(lab: Lab, mode: &Mode) -> String {
    address::absolute(&links::lab::route(lab, mode))
}
