//! A race's tiles, with the means to change, add and remove their runs.

use leptos::prelude::*;
use sinoptic::app::script::{self, Script};
use sinoptic::experiment::Footprint;
use sinoptic::solver::Algorithm;

use super::drawer::RunDrawer;
use super::parameter::ParameterControl;
use super::picker::AlgorithmPicker;
use crate::components::race::Tiles;
use crate::components::widgets::{Dialog, DialogKind, Icon, IconButton};
use crate::state::context;
use crate::state::document::Document;
use crate::state::race::{Excess, LiveRun, Race};
use crate::state::run_editor::RunEditor;
use crate::state::view::ViewSettings;

#[component]
pub fn EditableTiles(document: Document, race: Race, settings: ViewSettings) -> impl IntoView {
    let views = Memo::new(move |_| {
        document
            .experiment
            .read()
            .outline()
            .views
            .or_else(|| Some(race.problem.read().as_ref()?.views))
    });
    let editor = move |run: &LiveRun| RunEditor::new(document, run, views);
    let actions = move |run| view! { <RunActions editor=editor(&run) race settings run /> };
    let footer = move |run: LiveRun| view! { <EditButton run=run.clone() /> <Subsets editor=editor(&run) /> };
    view! {
        {move || race.excess.get().map(|excess| view! { <TooLarge document excess /> })}
        <Tiles race settings actions footer>
            <AddRun document />
        </Tiles>
    }
}

#[component]
fn RunActions(
    editor: RunEditor,
    race: Race,
    settings: ViewSettings,
    run: LiveRun,
) -> impl IntoView {
    let (open, swapping) = (RwSignal::new(false), RwSignal::new(false));
    let lab = context::lab();
    let swap = move |algorithm: &'static Algorithm| {
        if algorithm.name != script::ALGORITHM {
            editor.set_algorithm(algorithm);
        } else if lab.write_script() {
            editor.remove();
        }
    };
    view! {
        <IconButton
            label="Change the algorithm"
            icon=Icon::More
            on_click=move || swapping.set(true)
        />
        <IconButton
            label="Settings of this run"
            icon=Icon::Settings
            on_click=move || open.set(true)
        />
        <Dialog title="Run" kind=DialogKind::Drawer open>
            <RunDrawer editor race settings run=run.clone() open swapping />
        </Dialog>
        <AlgorithmPicker
            title="Change the algorithm"
            document=editor.document
            open=swapping
            on_choose=swap
        />
    }
}

/// Nothing, unless the run is a script or has one.
#[component]
fn EditButton(run: LiveRun) -> impl IntoView {
    let (lab, is_script) = (context::lab(), run.is_script());
    let has_button = is_script || Script::has_copy(&run.spec.read().algorithm);
    let edit = move || match run.spec.get_untracked() {
        spec if is_script => lab.editing.set(Some(spec.name)),
        spec => _ = lab.edit_copy(&spec),
    };
    let label = if is_script { "Edit the script" } else { "Edit a copy" };
    has_button.then(
        || view! { <div class="edit"><IconButton label icon=Icon::Code on_click=edit /></div> },
    )
}

/// The one parameter that has its control on the tile.
#[component]
fn Subsets(editor: RunEditor) -> impl IntoView {
    let subsets = Memo::new(move |_| {
        editor.parameters().into_iter().find(|parameter| parameter.key == "subsets")
    });
    let control = move |parameter| view! { <ParameterControl editor parameter /> };
    view! { <div class="subsets">{move || subsets.get().map(control)}</div> }
}

#[component]
fn AddRun(document: Document) -> impl IntoView {
    let open = RwSignal::new(false);
    let lab = context::lab();
    let on_choose = move |algorithm: &'static Algorithm| {
        _ = if algorithm.name == script::ALGORITHM {
            lab.write_script()
        } else {
            document.add_run(algorithm)
        };
    };
    view! {
        <div class="add-run">
            <IconButton label="Add a run" icon=Icon::Add on_click=move || open.set(true) />
            <AlgorithmPicker title="Add a run" document open on_choose />
        </div>
    }
}

#[component]
fn TooLarge(document: Document, excess: Excess) -> impl IntoView {
    let needed = Footprint::amount(excess.needed);
    let offer = |factor: usize| {
        let bin = move |_| document.edit(|experiment| experiment.binned(factor));
        let grid = document.experiment.read_untracked().binned(factor).ok()?.grid();
        Some(view! {
            <button type="button" class="button primary" on:click=bin>
                {format!("Bin by {factor}, to {grid}")}
            </button>
        })
    };
    view! {
        <div class="too-large" role="alert">
            <h2>"This volume is too large for a tab"</h2>
            <p>
                {format!("Its race needs about {needed} of memory. ")}
                "Make it smaller, or export the experiment and give it to " <code>"sinoptic run"</code> "."
            </p>
            {excess.binning.and_then(offer)}
        </div>
    }
}
