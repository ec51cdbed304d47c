//! The form that says what a sweep varies.

use leptos::prelude::*;

use crate::components::problem::KeyControl;
use crate::components::widgets::{Slider, Stops, unique_id};
use crate::state::sweep_keys::Candidate;
use crate::state::sweep_plan::{Row, SweepPlan};

#[component]
pub fn SweepForm(plan: SweepPlan) -> impl IntoView {
    let document = plan.document;
    let passes = move || {
        document.experiment.read().runs.iter().filter_map(|run| run.passes).reduce(f64::max)
    };
    let limit = move |passes: Option<f64>| {
        document.change_runs(|runs| {
            runs.iter_mut().for_each(|run| run.passes = passes);
            Ok(())
        });
    };
    let row = |(index, row)| view! { <VariedKey plan index row /> };
    view! {
        {plan.rows.get_value().into_iter().enumerate().map(row).collect_view()}
        <KeyControl document path="sweep.target" />
        <KeyControl document path="sweep.measure" />
        <KeyControl document path="sweep.repeats" />
        <Slider
            label="Passes at most"
            help="A run that has not reached the target by then counts as never."
            stops=Stops::log(10.0, 2000.0).whole()
            value=passes
            on_change=limit
        />
    }
}

#[component]
fn VariedKey(plan: SweepPlan, index: usize, row: Row) -> impl IntoView {
    let (id, name, Row { key, values }) = (unique_id(), format!("Key {}", index + 1), row);
    let option = move |known: Candidate| {
        let selected = *key.read_untracked() == known.key;
        view! { <option value=known.key selected=selected>{known.label}</option> }
    };
    view! {
        <div class="varied">
            <label for=id.clone()>{name.clone()}</label>
            <select id=id on:change=move |event| plan.choose(row, event_target_value(&event))>
                <option value="">"None"</option>
                {plan.candidates.get_value().into_iter().map(option).collect_view()}
            </select>
            <input
                type="text"
                aria-label=format!("{name}, values")
                title="Its values, parted by commas"
                hidden=move || key.read().is_empty()
                prop:value=move || values.get()
                on:input=move |event| values.set(event_target_value(&event))
            />
        </div>
    }
}
