//! A sweep's results, drawn as they come in.

use leptos::prelude::*;
use sinoptic::app::plot::{self, Plot};

use super::heat_map::HeatMaps;
use crate::components::chart::Chart;
use crate::components::widgets::CodeText;
use crate::services::sweep::SweepJob;

#[component]
pub fn SweepResults(
    job: SweepJob,
    /// The value of the second key at which the chart cuts through the grid, by its index.
    cut: RwSignal<usize>,
) -> impl IntoView {
    let plot = Signal::derive(move || match job.sweep.get() {
        Some(sweep) if !job.records.read().is_empty() => {
            let (mut records, cut) = (job.records.get(), cut.get());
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
        job.records.read().iter().map(|record| &record.note).find(|note| !note.is_empty()).cloned()
    });
    let cut_picker = move || {
        let axis = job.sweep.get()?.axes().get(1)?.clone();
        let labels = (0..axis.values.len()).map(|index| axis.label(index)).collect();
        Some(view! { <CutPicker key=axis.key labels cut /> })
    };
    view! {
        <div class="stack">
            <div class="figure"><Chart plot /></div>
            {cut_picker}
            <p class="help" hidden=move || job.sweep.read().is_none()>
                "Lines are medians and bands are quartiles, over the seeds and any further keys. "
                {move || refusal.get().map(|text| view! { <CodeText text /> })}
            </p>
            {move || job.sweep.get().map(|sweep| view! { <HeatMaps sweep records=job.records.get() /> })}
        </div>
    }
}

#[component]
fn CutPicker(key: String, labels: Vec<String>, cut: RwSignal<usize>) -> impl IntoView {
    let option = |(index, label): (usize, String)| {
        view! { <option value=index.to_string() selected=index == cut.get()>{label}</option> }
    };
    let choose = move |event| cut.set(event_target_value(&event).parse().unwrap_or(0));
    view! {
        <label class="row cut">
            "Chart at" <code>{key}</code>
            <select on:change=choose>
                {labels.into_iter().enumerate().map(option).collect_view()}
            </select>
        </label>
    }
}
