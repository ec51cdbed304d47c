//! All that can be set of one run, and what it has cost.

use leptos::prelude::*;
use sinoptic::app::format;

use super::limits::{LimitSlider, StartControl};
use super::parameter::ParameterControl;
use crate::components::glossary::Glossed;
use crate::components::widgets::{Button, Icon};
use crate::state::notices;
use crate::state::race::{LiveRun, Race};
use crate::state::run_editor::{Limit, RunEditor};
use crate::state::view::ViewSettings;

#[component]
pub fn RunDrawer(
    editor: RunEditor,
    race: Race,
    settings: ViewSettings,
    run: LiveRun,
    /// Whether the drawer is open.
    open: RwSignal<bool>,
    /// Whether the picker of another algorithm is.
    swapping: RwSignal<bool>,
) -> impl IntoView {
    let (history, name) = (run.history.clone(), run.name());
    let costs = move || {
        race.watch();
        let history = history.read_value();
        let last = history.samples.last()?;
        let (memory, seconds) =
            (format::bytes(history.info.memory_bytes), format::number(last.seconds));
        Some(format!(
            "So far: {} iterations, {} prox calls, {seconds} s, {memory}.",
            last.iteration, last.prox_calls
        ))
    };
    let swap = move || {
        open.set(false);
        swapping.set(true);
    };
    let pin = move || {
        race.pin(&run, settings);
        open.set(false);
    };
    let remove = move || {
        open.set(false);
        if race.runs.read_untracked().len() == 1 {
            return notices::info(
                "A race needs a run. Change this one's algorithm, or add another first.",
            );
        }
        editor.remove();
    };
    view! {
        <div>
            <h3>{name}</h3>
            <p class="muted">
                {editor.algorithm().map(|algorithm| view! { <Glossed text=algorithm.summary /> })}
            </p>
        </div>
        <div class="row outlined">
            <Button label="Change" on_click=swap />
            <Button label="Pin curve" icon=Icon::Pin on_click=pin />
            <Button label="Remove" on_click=remove />
        </div>
        <p class="help">{costs}</p>
        <LimitSlider editor limit=Limit::Passes />
        <For each=move || editor.parameters() key=|parameter| parameter.key let:parameter>
            <ParameterControl editor parameter />
        </For>
        <LimitSlider editor limit=Limit::Iterations />
        <LimitSlider editor limit=Limit::Seconds />
        <LimitSlider editor limit=Limit::Tolerance />
        <StartControl editor />
    }
}
