//! Whether subsets will pay on the Lab's problem and this device, and what weight to use.

use leptos::prelude::*;
use sinoptic::app::format;
use sinoptic::app::plot::{Axis, Colour, Plot, Series};
use sinoptic::experiment::advice::{Advice, WeightAdvice, WeightSearch};

use crate::components::chart::Chart;
use crate::components::glossary::Glossed;
use crate::components::widgets::{Button, CodeText};
use crate::services::advisor::AdvisorJob;
use crate::services::links;
use crate::state::context;

#[component]
pub fn Advisor() -> impl IntoView {
    let job = AdvisorJob::start(context::lab().document);
    let bar = |done| view! { <progress aria-label="Weights tried" max=WeightSearch::MOST_TRIALS value=done></progress> };
    view! {
        <div class="advice">
            {move || job.advice.get().map(|advice| view! { <SubsetsAndCosts advice /> })}
            {move || job.search.get().advice.map(|advice| view! { <ProposedWeight advice /> })}
            <div class="progress row">
                <p class="muted" role="status">{move || job.status()}</p>
                {move || job.trials().map(bar)}
            </div>
        </div>
    }
}

#[component]
fn SubsetsAndCosts(advice: Advice) -> impl IntoView {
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
    let (x, y) = (Axis::log("Subsets"), Axis::log("Acceleration factor Υ"));
    let plot = Plot { x, y, series, ..Plot::default() };
    view! {
        <p class="recommendation"><CodeText text=&advice.recommendation /></p>
        <section class="stack">
            <h2>"What subsets gain"</h2>
            <div class="figure"><Chart plot /></div>
            <p class="help">
                <Glossed text="Υ is how much better conditioned a subset is than the whole. Where it stays near 1, subsets gain nothing." />
            </p>
        </section>
        <section class="stack">
            <h2>"Time on this device"</h2>
            <CostTable rows=costs.into() />
            <h2>"Memory"</h2>
            <CostTable rows=memory.collect() />
        </section>
    }
}

#[component]
fn CostTable(rows: Vec<(String, String)>) -> impl IntoView {
    let row = |(label, value)| view! { <tr><th scope="row">{label}</th><td>{value}</td></tr> };
    view! { <table>{rows.into_iter().map(row).collect_view()}</table> }
}

#[component]
fn ProposedWeight(advice: WeightAdvice) -> impl IntoView {
    let (lab, proposed) = (context::lab(), format::rounded(advice.weight));
    let label = format!("λ = {}", format::number(proposed));
    let plot = l_curve(&advice, proposed, &label);
    let apply = move || {
        lab.document.set("objective.weight", Some(proposed.into()));
        links::lab::show(lab);
    };
    view! {
        <section class="stack">
            <h2>"A weight: " {label}</h2>
            <div class="figure"><Chart plot /></div>
            <p class="help"><Glossed text=advice.reason /></p>
            <div class="row outlined"><Button label="Use this weight" on_click=apply /></div>
        </section>
    }
}

/// The weights that were tried, with a line through the one nearest to the proposal.
fn l_curve(advice: &WeightAdvice, proposed: f64, label: &str) -> Plot {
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
    let series = vec![
        Series::new("L-curve", Colour::Run(0), points),
        Series { dashed: true, ..Series::new(label, Colour::Run(1), mark) },
    ];
    let (x, y) = (Axis::log("Misfit ‖Kx − v‖"), Axis::log("Penalty R(x)"));
    Plot { x, y, series, ..Plot::default() }
}
