//! The convergence chart, with the pickers for its axes.

use leptos::prelude::*;
use sinoptic::app::plot::{Abscissa, Metric, Plot};

use crate::components::chart::Chart;
use crate::components::glossary::{Glossed, TermLink};
use crate::components::widgets::{Entry, Segments, Select};
use crate::state::race::Race;
use crate::state::view::ViewSettings;

#[component]
pub fn ChartPanel(
    race: Race,
    settings: ViewSettings,
    /// The race's plot, with whatever the host adds to it.
    #[prop(into)]
    plot: Signal<Plot>,
    /// They go at the end of the row of pickers.
    #[prop(optional, into)]
    tools: ViewFnOnce,
    /// Goes next to the chart.
    #[prop(optional, into)]
    beside: ViewFnOnce,
) -> impl IntoView {
    let metric = Memo::new(move |_| race.metric(settings));
    let metrics = Memo::new(move |_| {
        let entry = |metric: Metric| {
            let (name, label, _) = metric.describe();
            Entry {
                refusal: race.why_unavailable(metric).map(String::from),
                ..Entry::new(name, label)
            }
        };
        Metric::ALL.map(entry).to_vec()
    });
    let set_metric = move |name: String| settings.metric.set(Metric::named(&name));
    let abscissae = Abscissa::ALL.map(|abscissa| Entry::new(abscissa.name(), abscissa.name()));
    let set_abscissa = move |name: String| settings.abscissa.set(Abscissa::named(&name));
    let optimum = Memo::new(move |_| {
        race.watch();
        if metric.get().needs_optimum() { race.optimum_caption() } else { Default::default() }
    });
    let about = |metric: Metric| {
        let slug = match metric {
            Metric::Distance => "optimum",
            Metric::Residual => "fixed-point",
            _ => metric.describe().0,
        };
        view! { <TermLink slug label="What the chart shows" /> }
    };

    view! {
        <section class="chart-panel" aria-label="Convergence">
            <div class="chart-pickers">
                <Select
                    label="Chart"
                    entries=metrics
                    chosen=move || metric.get().describe().0
                    on_change=set_metric
                />
                <span class="about-chart">{move || about(metric.get())}</span>
                <span class="muted">"against"</span>
                <Segments
                    label="Horizontal axis"
                    entries=abscissae
                    chosen=move || settings.abscissa.get().name()
                    on_change=set_abscissa
                />
                <span class="about-chart"><TermLink slug="data-pass" label="What a pass is" /></span>
                <span
                    class="optimum"
                    title="Φ* comes from a reference run. A curve ends where its gap is within the error of Φ*."
                >
                    <Glossed text=optimum />
                </span>
                <div class="tools">{tools.run()}</div>
            </div>
            <div class="charts"><Chart plot /> {beside.run()}</div>
        </section>
    }
}
