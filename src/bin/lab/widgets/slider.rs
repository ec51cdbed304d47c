//! A slider over round values, with a box for typing any other.

use leptos::prelude::*;

use super::{Caption, Setter, unique_id};
use crate::format;
use crate::shell::notice;
use crate::widgets::maths;

/// The values at which a slider stops, in order.
#[derive(Clone, PartialEq)]
pub struct Stops(Vec<f64>);

impl Stops {
    /// About eleven to a decade. From a `least` of 0, the next stop is a thousandth of `most`.
    pub fn log(least: f64, most: f64) -> Self {
        const MANTISSAS: [f64; 11] = [1.0, 1.2, 1.5, 2.0, 2.5, 3.0, 4.0, 5.0, 6.0, 7.0, 8.0];
        let first = if least > 0.0 { least } else { most / 1000.0 };
        let decades = first.log10().floor() as i32..=most.log10().ceil() as i32;
        let round =
            decades.flat_map(|decade| MANTISSAS.map(|mantissa| mantissa * 10f64.powi(decade)));
        Self::within(least, most, round)
    }

    /// At most a hundred, evenly spaced.
    pub fn linear(least: f64, most: f64) -> Self {
        let step = 10f64.powf(((most - least) / 20.0).log10().floor());
        let step = if (most - least) / step > 100.0 { 5.0 * step } else { step };
        let first = (least / step).ceil();
        Self::within(least, most, (0..100).map(|index| (first + f64::from(index)) * step))
    }

    pub fn whole(self) -> Self {
        Self(self.0.into_iter().filter(|stop| stop.fract() == 0.0).collect())
    }

    fn within(least: f64, most: f64, values: impl Iterator<Item = f64>) -> Self {
        let tidy = values.map(|value| format!("{value:.6e}").parse().unwrap_or(value));
        let mut stops = vec![least];
        stops.extend(tidy.filter(|&value| least < value && value < most));
        stops.extend((most > least).then_some(most));
        Self(stops)
    }

    fn nearest(&self, value: f64) -> usize {
        let distance = |index: &usize| (self.0[*index] - value).abs();
        (0..self.0.len()).min_by(|a, b| distance(a).total_cmp(&distance(b))).unwrap_or(0)
    }
}

/// `value` is `None` while the choice is left to the default. An emptied box sets it so.
pub fn slider(
    caption: Caption,
    stops: Signal<Stops>,
    value: Signal<Option<f64>>,
    set: Setter<Option<f64>>,
) -> AnyView {
    let (id, help_id) = (unique_id(), unique_id());
    let last = move || stops.read().0.len().saturating_sub(1);
    let position = move || value.get().map_or(last() / 2, |value| stops.read().nearest(value));
    let field = number_field(format!("{}, exact value", caption.label), value, set.clone());
    let on_input = move |event| {
        let index = event_target_value(&event).parse::<usize>().ok();
        if let Some(stop) = index.and_then(|index| stops.read_untracked().0.get(index).copied()) {
            set(Some(stop));
        }
    };
    view! {
        <div class="control slider" class:unset=move || value.get().is_none() title=caption.help>
            <label for=id.clone()>{caption.label}</label>
            <span class="value">{field} <span class="unit">{caption.unit}</span></span>
            <input
                id=id
                type="range"
                max=move || last().to_string()
                prop:value=move || position().to_string()
                style=move || format!("--filled: {}%", 100 * position() / last().max(1))
                aria-valuetext=move || value.get().map_or("default".into(), |value| format!("{value} {}", caption.unit))
                aria-describedby=help_id.clone()
                on:input=on_input
            />
            <p class="help" id=help_id>{maths::prose(caption.help)}</p>
        </div>
    }
    .into_any()
}

pub fn number_field(
    label: String,
    value: Signal<Option<f64>>,
    set: Setter<Option<f64>>,
) -> AnyView {
    let text = move || value.get().map(typed).unwrap_or_default();
    let on_change = move |event| {
        let entered = event_target_value(&event).trim().replace(',', ".").replace('−', "-");
        match entered.parse::<f64>() {
            Ok(number) if number.is_finite() => set(Some(number)),
            _ if entered.is_empty() => set(None),
            _ => {
                notice::error(format!("`{entered}` is not a number. Type one such as 0.5 or 1e-3."))
            }
        }
        event_target::<web_sys::HtmlInputElement>(&event).set_value(&untrack(text));
    };
    view! { <input type="text" class="number" placeholder="auto" aria-label=label prop:value=text on:change=on_change /> }
        .into_any()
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
