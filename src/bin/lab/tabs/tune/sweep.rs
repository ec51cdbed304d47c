//! A sweep on all the workers, drawn as its results come in.

use std::cell::Cell;
use std::rc::Rc;
use std::sync::Arc;

use leptos::prelude::*;
use leptos::task::spawn_local;
use sinoptic::experiment::sweep::{Record, Sweep};

use super::heat_map::heat_maps;
use super::plan::Plan;
use crate::plot::{self, Plot};
use crate::pool::{self, Failure, Lane, Lease};
use crate::protocol::{Input, Reply, Request};
use crate::shell::notice;
use crate::tabs::laboratory::Laboratory;
use crate::widgets::chart;
use crate::{browser, widgets};

#[derive(Clone, Copy, Default)]
struct Campaign {
    sweep: RwSignal<Option<Arc<Sweep>>>,
    records: RwSignal<Vec<Record>>,
    /// The value of the second key at which the chart cuts through the grid, by its index.
    cut: RwSignal<usize>,
    /// One for each worker that is still at it. Dropping them stops the sweep.
    leases: RwSignal<Vec<Lease>>,
}

impl Campaign {
    fn start(self, sweep: Sweep, input: Input) {
        let (trials, next) = (sweep.trials(), Rc::new(Cell::new(0)));
        self.records.set(Vec::new());
        self.cut.set(sweep.axes().get(1).map_or(0, |axis| (axis.values.len() - 1) / 2));
        self.sweep.set(Some(Arc::new(sweep)));
        self.leases.set(Vec::new());
        self.leases.set(
            (0..pool::width(Lane::Jobs).min(trials)).map(|_| Lease::new(Lane::Jobs)).collect(),
        );
        for revision in self.leases.read_untracked().iter().map(Lease::revision) {
            spawn_local(self.work(revision, input.clone(), next.clone(), trials));
        }
    }

    /// Gives one worker the next trial for as long as there are any.
    async fn work(self, revision: u32, input: Input, next: Rc<Cell<usize>>, trials: usize) {
        while next.get() < trials {
            let request = Request::Trial(input.clone(), next.replace(next.get() + 1));
            let call = |leases: &Vec<Lease>| {
                leases
                    .iter()
                    .find(|lease| lease.revision() == revision)
                    .map(|lease| lease.call(&request))
            };
            let Some(call) = self.leases.try_with_untracked(call).flatten() else { return };
            match call.await {
                Ok(Reply::Records(records)) => self.records.write().extend(records),
                Err(Failure::Cancelled) => return,
                failure => {
                    if let Err(Failure::Refused(reason)) = failure {
                        notice::error(reason);
                    }
                    return self.leases.set(Vec::new());
                }
            }
        }
        self.leases.write().retain(|lease| lease.revision() != revision);
    }

    fn cut_picker(self) -> Option<AnyView> {
        let axis = self.sweep.get()?.axes().get(1)?.clone();
        let option = |index: usize| view! { <option value=index.to_string() selected=index == self.cut.get_untracked()>{axis.label(index)}</option> };
        let options = (0..axis.values.len()).map(option).collect_view();
        let choose = move |event| self.cut.set(event_target_value(&event).parse().unwrap_or(0));
        Some(view! { <label class="row cut">"Chart at" <code>{axis.key.clone()}</code> <select on:change=choose>{options}</select></label> }.into_any())
    }

    fn status(self) -> String {
        let Some(sweep) = self.sweep.get() else { return String::new() };
        match (self.records.read().len() / sweep.runs().len(), sweep.trials()) {
            (done, trials) if done == trials => "Finished".into(),
            (done, trials) if self.leases.read().is_empty() => {
                format!("Stopped after {done} of {trials} trials")
            }
            (done, trials) => format!("{done} of {trials} trials"),
        }
    }
}

pub fn page(lab: Laboratory) -> AnyView {
    let (plan, campaign) =
        (Plan::new(lab.document.experiment.get_untracked()), Campaign::default());
    let is_running = Memo::new(move |_| !campaign.leases.read().is_empty());
    let toggle = move |_| match plan.experiment() {
        _ if is_running.get_untracked() => campaign.leases.set(Vec::new()),
        Ok((experiment, sweep)) => {
            notice::clear_errors();
            campaign.start(
                sweep,
                crate::protocol::Input::new(
                    &experiment,
                    experiment.runs.clone(),
                    &lab.document.files.read_untracked(),
                ),
            );
        }
        Err(error) => notice::error(error),
    };
    let save =
        |name, text: String| browser::download(name, &browser::blob(text.as_bytes(), "text/plain"));
    let save_experiment = move || {
        plan.experiment()
            .map_or_else(notice::error, |(experiment, _)| save("sweep.toml", experiment.to_toml()))
    };
    let save_results = move || {
        campaign
            .sweep
            .get_untracked()
            .map_or((), |sweep| save("sweep.csv", sweep.csv(&campaign.records.read_untracked())))
    };
    let plot = Signal::derive(move || match campaign.sweep.get() {
        Some(sweep) if !campaign.records.read().is_empty() => {
            let (mut records, cut) = (campaign.records.get(), campaign.cut.get());
            records.retain(|record| {
                sweep.position(record.trial).get(1).is_none_or(|&index| index == cut)
            });
            plot::passes_to_target(&sweep, &records)
        }
        Some(_) => Plot { placeholder: "Finding the optimum to aim at…", ..Plot::default() },
        None => Plot {
            placeholder: "Each of the Lab's runs races at every combination of values.",
            ..Plot::default()
        },
    });
    let refusal = Memo::new(move |_| {
        campaign
            .records
            .read()
            .iter()
            .map(|record| &record.note)
            .find(|note| !note.is_empty())
            .cloned()
    });

    view! {
        <div class="sweep">
            <div class="stack">
                {plan.form()}
                <div class="row outlined">
                    <button type="button" class="button primary" on:click=toggle>{move || if is_running.get() { "Stop" } else { "Start sweep" }}</button>
                    <span class="muted" role="status">{move || campaign.status()}</span>
                </div>
                <div class="row outlined">
                    {widgets::button("Save for the command line", save_experiment)}
                    {move || campaign.sweep.read().is_some().then(|| widgets::button("Export results", save_results))}
                </div>
            </div>
            <div class="stack">
                <div class="figure">{chart::chart(plot)}</div>
                {move || campaign.cut_picker()}
                <p class="help" hidden=move || campaign.sweep.read().is_none()>
                    "Lines are medians and bands are quartiles, over the seeds and any further keys. "
                    {move || refusal.get().map(|note| notice::with_code(&note))}
                </p>
                {move || campaign.sweep.get().map(|sweep| heat_maps(&sweep, &campaign.records.read()))}
            </div>
        </div>
    }
    .into_any()
}
