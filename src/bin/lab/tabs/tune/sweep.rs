//! Plans a sweep, runs it, and saves it.

use leptos::prelude::*;
use sinoptic::app::protocol::Input;

use super::form::SweepForm;
use super::results::SweepResults;
use crate::components::widgets::Button;
use crate::services::files::export;
use crate::services::sweep::SweepJob;
use crate::state::sweep_plan::SweepPlan;
use crate::state::{context, notices};

#[component]
pub fn SweepPage() -> impl IntoView {
    let document = context::lab().document;
    let (plan, job) = (SweepPlan::new(document.experiment.get()), SweepJob::default());
    let cut = RwSignal::new(0);
    let toggle = move |_| match plan.experiment() {
        _ if job.is_running() => job.stop(),
        Ok((experiment, sweep)) => {
            notices::clear_errors();
            cut.set(sweep.axes().get(1).map_or(0, |axis| (axis.values.len() - 1) / 2));
            let files = document.files.read_untracked();
            job.start(sweep, Input::new(&experiment, experiment.runs.clone(), &files));
        }
        Err(error) => notices::error(error),
    };
    let save = |name, text: String| export::save(name, text.as_bytes(), "text/plain");
    let save_experiment = move || {
        plan.experiment()
            .map_or_else(notices::error, |(experiment, _)| save("sweep.toml", experiment.to_toml()))
    };
    let save_results = move || {
        job.sweep
            .get_untracked()
            .map_or((), |sweep| save("sweep.csv", sweep.csv(&job.records.read_untracked())))
    };

    view! {
        <div class="sweep">
            <div class="stack">
                <SweepForm plan />
                <div class="row outlined">
                    <button type="button" class="button primary" on:click=toggle>
                        {move || if job.is_running() { "Stop" } else { "Start sweep" }}
                    </button>
                    <span class="muted" role="status">{move || job.status()}</span>
                </div>
                <div class="row outlined">
                    <Button label="Save for the command line" on_click=save_experiment />
                    <Show when=move || job.sweep.read().is_some()>
                        <Button label="Export results" on_click=save_results />
                    </Show>
                </div>
            </div>
            <SweepResults job cut />
        </div>
    }
}
