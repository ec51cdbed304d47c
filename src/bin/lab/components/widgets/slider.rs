//! A slider over round values, with a box for typing any other.

use leptos::prelude::*;

use super::id::unique_id;
use super::maths::Prose;
use super::number_field::NumberField;
use super::stops::Stops;

#[component]
pub fn Slider(
    label: &'static str,
    #[prop(optional)] unit: &'static str,
    help: &'static str,
    #[prop(into)] stops: Signal<Stops>,
    /// `None` while the choice is left to the default. An emptied box sets it so.
    #[prop(into)]
    value: Signal<Option<f64>>,
    #[prop(into)] on_change: Callback<Option<f64>>,
) -> impl IntoView {
    let (id, help_id) = (unique_id(), unique_id());
    let last = move || stops.read().last_index();
    let position = move || value.get().map_or(last() / 2, |value| stops.read().nearest(value));
    let on_input = move |event| {
        let index = event_target_value(&event).parse().ok();
        if let Some(stop) = index.and_then(|index| stops.read_untracked().get(index)) {
            on_change.run(Some(stop));
        }
    };
    view! {
        <div class="control slider" class:unset=move || value.get().is_none() title=help>
            <label for=id.clone()>{label}</label>
            <NumberField label=format!("{label}, exact value") unit value on_change />
            <input
                id=id
                type="range"
                max=move || last().to_string()
                prop:value=move || position().to_string()
                style=move || format!("--filled: {}%", 100 * position() / last().max(1))
                aria-valuetext=move || value.get().map_or("default".into(), |value| format!("{value} {unit}"))
                aria-describedby=help_id.clone()
                on:input=on_input
            />
            <p class="help" id=help_id><Prose text=help /></p>
        </div>
    }
}
