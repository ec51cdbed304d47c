//! Pinned curves as a parameter of a route: TOML, packed as an experiment is.

use leptos::prelude::*;
use serde::{Deserialize, Serialize};

use crate::services::packing::{MOST_BYTES, pack, unpack};
use crate::state::notices;
use crate::state::route::Route;
use crate::state::view::{Pin, ViewSettings};

const KEY: &str = "pins";

#[derive(Serialize, Deserialize)]
struct Pins {
    pin: Vec<Pin>,
}

/// Those that do not fit, the oldest first, are left out.
pub fn write(route: &mut Route, settings: ViewSettings) {
    let pins = settings.pins.read();
    let text = |skipped| {
        toml::Table::try_from(Pins { pin: pins[skipped..].to_vec() }).ok().map(|it| it.to_string())
    };
    if let Some(text) = (0..pins.len()).filter_map(text).find(|text| text.len() <= MOST_BYTES) {
        route.set(KEY, pack(text.as_bytes()));
    }
}

pub fn read(route: &Route, settings: ViewSettings) {
    let parse = |packed| {
        let table: toml::Table = String::from_utf8(unpack(packed).ok()?).ok()?.parse().ok()?;
        table.try_into().ok().map(|Pins { pin }| pin)
    };
    let pins = route.get(KEY).map_or(Some(Vec::new()), parse);
    if pins.is_none() {
        notices::info("The pinned curves in this link are damaged, and are left out.");
    }
    settings.pins.set(pins.into_iter().flatten().take(Pin::MOST).collect());
}
