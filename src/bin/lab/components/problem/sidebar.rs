//! The controls of a problem in their groups, above its formula.

use leptos::prelude::*;
use sinoptic::experiment::Experiment;
use sinoptic::experiment::file::Key;
use sinoptic::simulate::NoiseKind;

use super::example::ExamplePicker;
use super::groups::{GROUPS, group_of, is_folded, keys_of};
use super::key_control::KeyControl;
use super::model::Model;
use super::text_editor::TextEditor;
use crate::browser;
use crate::components::widgets::{Button, Dialog, Icon, IconButton, IconView};
use crate::state::context;
use crate::state::document::Document;
use crate::state::mode::Mode;

#[component]
pub fn Sidebar(document: Document) -> impl IntoView {
    let mode = context::mode();
    let is_whole = move || !mode.read().is_embedded();
    let (unfolded, editing) = (RwSignal::new(false), RwSignal::new(false));
    view! {
        <aside class="sidebar" aria-label="Problem">
            <div class="scroller">
                <Show when=is_whole>
                    <ExamplePicker document />
                </Show>
                <Groups document folded=false />
                <Show when=is_whole>
                    <More document unfolded editing />
                </Show>
            </div>
            <Model experiment=document.experiment />
            <Dialog title="The experiment file" open=editing>
                <TextEditor document on_loaded=move || editing.set(false) />
            </Dialog>
        </aside>
    }
}

#[component]
fn More(document: Document, unfolded: RwSignal<bool>, editing: RwSignal<bool>) -> impl IntoView {
    view! {
        <div class="more">
            <button
                type="button"
                class="button"
                aria-expanded=move || unfolded.get().to_string()
                on:click=move |_| unfolded.update(|open| *open = !*open)
            >
                "More" <IconView icon=Icon::More />
            </button>
            <Show when=move || unfolded.get()>
                <Groups document folded=true />
                <div class="outlined">
                    <Button label="Edit as text" on_click=move || editing.set(true) />
                </div>
            </Show>
        </div>
    }
}

/// The keys that are in view, or those that fold away.
#[component]
fn Groups(document: Document, folded: bool) -> impl IntoView {
    let mode = context::mode();
    let is_wanted = move |key: &Key, experiment: &Experiment| match &*mode.read() {
        embed @ Mode::Embed(_) => embed.shows(key.path),
        _ => is_folded(key, experiment) == folded,
    };
    let group = |&(title, _): &(&'static str, &str)| {
        let paths = Memo::new(move |_| {
            let experiment = document.experiment.read();
            let keys = keys_of(&experiment)
                .filter(|key| group_of(key) == title && is_wanted(key, &experiment));
            keys.map(|key| key.path).collect::<Vec<_>>()
        });
        view! {
            <section class="group" hidden=move || paths.read().is_empty()>
                <h2>{title}</h2>
                <For each=move || paths.get() key=|path| *path let:path>
                    <KeyControl document path />
                </For>
                {(title == "Noise" && !folded).then(|| view! { <NewNoise document /> })}
            </section>
        }
    };
    GROUPS.iter().map(group).collect_view()
}

#[component]
fn NewNoise(document: Document) -> impl IntoView {
    let draw = move || document.set("seed", Some(browser::fresh_seed().into()));
    let is_quiet = move || document.experiment.read().data.noise.kind == NoiseKind::None;
    view! {
        <div class="new-noise" hidden=is_quiet>
            <IconButton label="New noise" icon=Icon::Dice on_click=draw />
        </div>
    }
}
