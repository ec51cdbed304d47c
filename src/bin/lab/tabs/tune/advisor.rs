//! Whether subsets will pay on the Lab's problem and this device, and what weight to use.

use leptos::prelude::*;
use leptos::task::spawn_local;
use sinoptic::experiment::advice::{Advice, WeightAdvice};

use crate::format;
use crate::plot::{Axis, Colour, Plot, Series};
use crate::pool::{Failure, Lane, Lease};
use crate::protocol::{Reply, Request};
use crate::shell::notice;
use crate::tabs::laboratory::Laboratory;
use crate::widgets;
use crate::widgets::chart;

#[derive(Clone, Copy, Default)]
struct Findings {
    advice: RwSignal<Option<Advice>>,
    /// The inner `None` is for a problem without a weight.
    weight: RwSignal<Option<Option<WeightAdvice>>>,
    fault: RwSignal<Option<String>>,
}

impl Findings {
    /// One after the other, so that the search for a weight does not disturb the timings.
    async fn gather(self, lease: StoredValue<Lease>, requests: [Request; 2]) {
        for request in requests {
            let Some(call) = lease.try_with_value(|lease| lease.call(&request)) else { return };
            match call.await {
                Ok(Reply::Advice(advice)) => self.advice.set(Some(advice)),
                Ok(Reply::Weight(weight)) => self.weight.set(Some(weight)),
                Err(Failure::Cancelled) => return,
                Err(Failure::Refused(reason)) => return self.fault.set(Some(reason)),
                _ => {
                    return self
                        .fault
                        .set(Some("The worker failed. Try a smaller problem.".into()));
                }
            }
        }
    }

    fn status(self) -> String {
        let working = match (&*self.advice.read(), &*self.weight.read()) {
            (None, _) => "Measuring the problem…",
            (_, None) => "Trying weights…",
            _ => "Finished",
        };
        self.fault.get().unwrap_or(working.into())
    }
}

pub fn page(lab: Laboratory) -> AnyView {
    let findings = Findings::default();
    let input = crate::protocol::Input::new(
        &lab.document.experiment.read_untracked(),
        Vec::new(),
        &lab.document.files.read_untracked(),
    );
    spawn_local(findings.gather(
        StoredValue::new(Lease::new(Lane::Jobs)),
        [Request::Advise(input.clone()), Request::ProposeWeight(input)],
    ));
    view! {
        <div class="advice">
            {move || findings.advice.get().map(subsets_and_costs)}
            {move || findings.weight.get().flatten().map(|advice| weight(lab, advice))}
            <p class="muted progress" role="status">{move || findings.status()}</p>
        </div>
    }
    .into_any()
}

fn figure(plot: Plot) -> AnyView {
    view! { <div class="figure">{chart::chart(Signal::stored(plot))}</div> }.into_any()
}

fn subsets_and_costs(advice: Advice) -> AnyView {
    let points = |height: fn(f64, f64) -> f64| {
        advice
            .factors
            .iter()
            .map(|&(count, factor)| (count as f64, height(count as f64, factor)))
            .collect()
    };
    let series = vec![
        Series::new("Measured", Colour::Run(0), points(|_, factor| factor)),
        Series { dashed: true, ..Series::new("Ideal", Colour::Muted, points(|count, _| count)) },
    ];
    let time = |seconds: f64| format!("{} ms", format::number(1e3 * seconds));
    let costs = [
        ("One gradient".to_owned(), time(advice.gradient_seconds)),
        ("One prox".to_owned(), time(advice.prox_seconds)),
    ];
    let memory = advice.memory.iter().map(|(label, bytes)| (label.clone(), format::bytes(*bytes)));
    let table = |rows: Vec<(String, String)>| {
        let row = |(label, value)| view! { <tr><th scope="row">{label}</th><td>{value}</td></tr> };
        view! { <table>{rows.into_iter().map(row).collect_view()}</table> }
    };
    view! {
        <p class="recommendation">{notice::with_code(&advice.recommendation)}</p>
        <section class="stack">
            <h2>"What subsets gain"</h2>
            {figure(Plot { x: Axis::log("Subsets"), y: Axis::log("Acceleration factor Υ"), series, ..Plot::default() })}
            <p class="help">"Υ is how much better conditioned a subset is than the whole. Where it stays near 1, subsets gain nothing."</p>
        </section>
        <section class="stack">
            <h2>"Time on this device"</h2>
            {table(costs.into())}
            <h2>"Memory"</h2>
            {table(memory.collect())}
        </section>
    }
    .into_any()
}

fn weight(lab: Laboratory, advice: WeightAdvice) -> AnyView {
    let proposed = format::rounded(advice.weight);
    // The largest weights leave a flat image, whose penalty would stretch the axis over empty decades.
    let least = 1e-3 * advice.trials.iter().fold(0.0, |most, trial| trial.penalty.max(most));
    let points: Vec<_> = advice
        .trials
        .iter()
        .rev()
        .filter(|trial| trial.penalty > least)
        .map(|trial| (trial.misfit, trial.penalty))
        .collect();
    let distance = |weight: f64| (weight / proposed).ln().abs();
    let nearest =
        advice.trials.iter().min_by(|a, b| distance(a.weight).total_cmp(&distance(b.weight)));
    let mark = nearest
        .map(|trial| points.iter().map(|&(_, penalty)| (trial.misfit, penalty)).collect())
        .unwrap_or_default();
    let label = format!("λ = {}", format::number(proposed));
    let series = vec![
        Series::new("L-curve", Colour::Run(0), points),
        Series { dashed: true, ..Series::new(&label, Colour::Run(1), mark) },
    ];
    let apply = move || {
        lab.document.set("objective.weight", Some(proposed.into()));
        lab.show();
    };
    view! {
        <section class="stack">
            <h2>"A weight: " {label}</h2>
            {figure(Plot { x: Axis::log("Misfit ‖Kx − v‖"), y: Axis::log("Penalty R(x)"), series, ..Plot::default() })}
            <p class="help">{advice.reason}</p>
            <div class="row outlined">{widgets::button("Use this weight", apply)}</div>
        </section>
    }
    .into_any()
}
