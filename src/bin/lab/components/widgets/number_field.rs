//! A box for typing a number, with its unit.

use leptos::prelude::*;
use sinoptic::app::format;

use crate::state::notices;

#[component]
pub fn NumberField(
    #[prop(into)] label: String,
    unit: &'static str,
    /// `None` for an empty box.
    value: Signal<Option<f64>>,
    #[prop(into)] on_change: Callback<Option<f64>>,
) -> impl IntoView {
    let text = move || value.get().map(typed).unwrap_or_default();
    let change = move |event| {
        let entered = event_target_value(&event).trim().replace(',', ".").replace('−', "-");
        match entered.parse::<f64>() {
            Ok(number) if number.is_finite() => on_change.run(Some(number)),
            _ if entered.is_empty() => on_change.run(None),
            _ => notices::error(format!(
                "`{entered}` is not a number. Type one such as 0.5 or 1e-3."
            )),
        }
        event_target::<web_sys::HtmlInputElement>(&event).set_value(&untrack(text));
    };
    view! {
        <span class="value">
            <input
                type="text"
                class="number"
                placeholder="auto"
                aria-label=label
                prop:value=text
                on:change=change
            />
            <span class="unit">{unit}</span>
        </span>
    }
}

/// As it would be typed, to the digits that fit the box.
fn typed(value: f64) -> String {
    let (mantissa, exponent) = format::scientific(value);
    match value.to_string() {
        plain if plain.len() <= 7 => plain,
        _ if (-3..5).contains(&exponent) => format::rounded(value).to_string(),
        _ => format!("{mantissa}e{exponent}"),
    }
}
