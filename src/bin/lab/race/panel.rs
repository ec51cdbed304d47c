//! The convergence chart, with the pickers for its axes.

use std::sync::Arc;

use leptos::prelude::*;

use super::{Race, Viewing};
use crate::plot::{Abscissa, Metric, Plot, Series};
use crate::widgets::chart::chart;
use crate::widgets::{self, Caption, Entry};

/// `tools` goes at the end of the row of pickers, and `beside` next to the chart.
pub fn chart_panel(race: Race, viewing: Viewing, tools: AnyView, beside: AnyView) -> AnyView {
    chart_panel_of(race, viewing, Signal::derive(move || race.plot(viewing)), tools, beside)
}

/// The same, for a host that adds to the race's plot.
pub fn chart_panel_of(
    race: Race,
    viewing: Viewing,
    plot: Signal<Plot>,
    tools: AnyView,
    beside: AnyView,
) -> AnyView {
    let metric = Memo::new(move |_| race.metric(viewing));
    let metrics = Memo::new(move |_| {
        let entry = |metric: Metric| {
            let (name, label, _) = metric.describe();
            Entry { refusal: race.lacks(metric).map(String::from), ..Entry::new(name, label) }
        };
        Metric::ALL.map(entry).to_vec()
    });
    let set_metric = move |name: String| viewing.metric.set(Metric::named(&name));
    let abscissae =
        Abscissa::ALL.map(|abscissa| Entry::new(abscissa.name(), abscissa.name())).into();
    let set_abscissa = move |name: String| viewing.abscissa.set(Abscissa::named(&name));
    let optimum = Memo::new(move |_| {
        race.watch();
        metric.get().needs_optimum().then(|| race.optimum_caption())
    });

    view! {
        <section class="chart-panel" aria-label="Convergence">
            <div class="chart-pickers">
                {widgets::select(
                    Caption::new("Chart", ""),
                    metrics.into(),
                    Signal::derive(move || metric.get().describe().0.into()),
                    Arc::new(set_metric),
                )}
                <span class="muted">"against"</span>
                {widgets::segments(
                    "Horizontal axis",
                    abscissae,
                    Signal::derive(move || viewing.abscissa.get().name().into()),
                    Arc::new(set_abscissa),
                )}
                <span class="optimum" title="Φ* comes from a reference run. A curve ends where its gap is within the error of Φ*.">
                    {move || optimum.get()}
                </span>
                <div class="tools">{tools}</div>
            </div>
            <div class="charts">{chart(plot)} {beside}</div>
        </section>
    }
    .into_any()
}

impl Race {
    /// Keeps a run's curves as they now are, on every pair of axes, to compare with after a change.
    pub fn pin(self, entrant: &super::Entrant, viewing: Viewing) {
        let cursor = self.playback.cursor.get_untracked();
        let copies = viewing
            .pins
            .read_untracked()
            .iter()
            .filter(|pin| pin.2.colour == entrant.colour())
            .count();
        let label = match copies / (Metric::ALL.len() * Abscissa::ALL.len()) {
            0 => format!("{} pinned", entrant.name()),
            earlier => format!("{} pinned {}", entrant.name(), earlier + 1),
        };
        let axes = Metric::ALL
            .into_iter()
            .flat_map(|metric| Abscissa::ALL.map(|abscissa| (metric, abscissa)));
        let pins = axes.map(|(metric, abscissa)| {
            let series = untrack(|| self.series(entrant, metric, abscissa, cursor));
            (metric, abscissa, Series { label: label.clone(), dashed: true, ..series })
        });
        let pins: Vec<_> = pins.collect();
        viewing.pins.write().extend(pins);
    }
}
