//! The Lab: an experiment with all its controls, kept in step with the address bar.

use std::sync::atomic::{AtomicBool, Ordering};

use leptos::prelude::*;
use leptos::task::spawn_local;

use crate::browser;
use crate::components::problem::Sidebar;
use crate::components::race::{ChartPanel, ColourBar, Inspector, ProfileChart, Transport};
use crate::components::runs::EditableTiles;
use crate::components::script::ScriptDrawer;
use crate::components::welcome::Welcome;
use crate::components::widgets::{Button, Dialog, DialogKind, Icon};
use crate::services::{self, links};
use crate::state::context;
use crate::state::lab::Lab;
use crate::state::mode::Mode;
use crate::state::race::Race;
use crate::state::view::ViewSettings;

#[component]
pub fn LabTab() -> impl IntoView {
    let lab @ Lab { document, settings, mode, .. } = context::lab();
    let race = services::race::start(document.experiment.into(), document.files.into(), lab.speed);
    context::active_race().set(race, settings);
    links::lab::keep_address_current(lab);
    lab.undo_refusals(race);
    // What the user opens is to be seen running, wherever the last race was paused.
    Effect::new(move || {
        document.loaded.track();
        race.playback.playing.set(true);
    });

    let shows_sidebar = after_first_image(race);
    let inspecting = RwSignal::new(false);
    let hides = move |part: &'static str| move || !mode.read().shows(part);
    let whole_page = move || links::lab::route(lab, &Mode::Normal).fragment();

    view! {
        <main
            class="lab"
            class:without-runs=hides("runs")
            class:without-chart=hides("chart")
            class:without-transport=hides("transport")
        >
            <div class="stage">
                <Show when=move || *mode.read() == Mode::Normal><Welcome /></Show>
                <EditableTiles document race settings />
                <ChartPanel
                    race
                    settings
                    plot=move || race.plot(settings)
                    tools=move || view! { <ChartTools race settings inspecting /> }
                    beside=move || view! { <ProfileChart race settings /> }
                />
                <Transport race opening=lab.opening />
            </div>
            <Show when=move || shows_sidebar.get() fallback=|| view! { <div class="sidebar" /> }>
                <Sidebar document />
            </Show>
            <Show when=move || mode.read().is_embedded()>
                <a class="whole-page" href=whole_page target="_blank">"Open in Sinoptic"</a>
            </Show>
            <ScriptDrawer lab race />
            <Dialog title="Inspect" kind=DialogKind::Drawer open=inspecting>
                <Inspector race settings />
            </Dialog>
        </main>
    }
}

/// Turns true once a visit's first image is painted, or has taken too long. What waits for it does not hold that image up.
fn after_first_image(race: Race) -> RwSignal<bool> {
    const MOST_SECONDS: f64 = 0.3;
    static IS_FIRST: AtomicBool = AtomicBool::new(true);
    let is_past = RwSignal::new(!IS_FIRST.swap(false, Ordering::Relaxed));
    let has_image = move || {
        let runs = race.runs.read_untracked();
        runs.iter().any(|run| !run.history.read_value().frames.is_empty())
    };
    let deadline = browser::now_seconds() + MOST_SECONDS;
    spawn_local(async move {
        while is_past.try_get_untracked() == Some(false) {
            let is_due = has_image() || browser::now_seconds() > deadline;
            browser::next_frame().await;
            if is_due {
                browser::sleep(0).await;
                is_past.try_set(true);
            }
        }
    });
    is_past
}

#[component]
fn ChartTools(race: Race, settings: ViewSettings, inspecting: RwSignal<bool>) -> impl IntoView {
    view! {
        <Show when=move || !settings.pins.read().is_empty()>
            <Button label="Clear pins" on_click=move || settings.pins.set(Vec::new()) />
        </Show>
        <ColourBar race settings />
        <Button label="Inspect" icon=Icon::Inspect on_click=move || inspecting.set(true) />
    }
}
