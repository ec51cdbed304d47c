//! A closer look at the images: window and level, colour maps, errors and a line profile.

use leptos::prelude::*;

use crate::components::widgets::{Button, Checkbox, Entry, Select, Slider, Stops};
use crate::state::race::Race;
use crate::state::view::{ColourMap, ViewSettings, Viewport, Zoom, index_at};

#[component]
pub fn Inspector(race: Race, settings: ViewSettings) -> impl IntoView {
    let ViewSettings { map, errors, viewport, log_abscissa, .. } = settings;
    let Viewport { zoom, profile, .. } = viewport;
    let maps = ColourMap::ALL.map(|map| Entry::new(map.name, map.label)).to_vec();
    let zoom_to = move |factor: Option<f64>| {
        zoom.update(|zoom| *zoom = zoom.scaled(factor.unwrap_or(1.0) / zoom.factor, (0.5, 0.5)));
    };
    let has_profile = move || profile.get().is_some();
    // In a mosaic, that is the middle of the slice.
    let first_row = move || if race.mosaic.read().is_some() { 0.25 } else { 0.5 };
    let restore = move || {
        settings.window.set(None);
        zoom.set(Zoom::default());
    };
    view! {
        <Select
            label="Colour map"
            entries=maps
            chosen=move || map.get().name
            on_change=move |name: String| map.set(ColourMap::named(&name))
        />
        <WindowAndLevel race settings />
        <Slider
            label="Zoom"
            unit="×"
            help="Or scroll or double-click over an image, and drag to pan."
            stops=Stops::log(1.0, Zoom::MOST)
            value=move || Some(zoom.get().factor)
            on_change=zoom_to
        />
        <Checkbox
            label="Error images"
            help="Each run minus the truth, or minus the solution if there is no truth."
            checked=errors
            on_change=move |on: bool| errors.set(on)
        />
        <Checkbox
            label="Line profile"
            help="The values along one row of every image."
            checked=has_profile
            on_change=move |on: bool| profile.set(on.then_some(first_row()))
        />
        <Show when=has_profile>
            <ProfileRow race profile />
        </Show>
        <Checkbox
            label="Log horizontal axis"
            help="A rate such as $1/k^2$ becomes a straight line."
            checked=log_abscissa
            on_change=move |on: bool| log_abscissa.set(on)
        />
        <div class="outlined"><Button label="Restore window and zoom" on_click=restore /></div>
    }
}

#[component]
fn ProfileRow(race: Race, profile: RwSignal<Option<f64>>) -> impl IntoView {
    let rows = Memo::new(move |_| race.picture_rows());
    let set = move |row: Option<f64>| {
        profile.set(row.map(|row| ((row + 0.5) / rows.get() as f64).clamp(0.0, 1.0)))
    };
    view! {
        <Slider
            label="Profile row"
            help="Or click in an image."
            stops=move || Stops::linear(0.0, rows.get() as f64 - 1.0).whole()
            value=move || profile.get().map(|down| index_at(down, rows.get()) as f64)
            on_change=set
        />
    }
}

#[component]
fn WindowAndLevel(race: Race, settings: ViewSettings) -> impl IntoView {
    let level_and_width =
        |(low, high): (f32, f32)| (f64::from(low + high) / 2.0, f64::from(high - low));
    let natural = Memo::new(move |_| level_and_width(race.natural_window()));
    let current = Memo::new(move |_| level_and_width(race.colour_scale(settings).window));
    let set = move |level: f64, width: f64| {
        let window = ((level - width / 2.0) as f32, (level + width / 2.0) as f32);
        settings
            .window
            .set((window.0 < window.1 && (window.1 - window.0).is_finite()).then_some(window));
    };
    let set_level =
        move |level: Option<f64>| set(level.unwrap_or(natural.get().0), current.get().1);
    let set_width =
        move |width: Option<f64>| set(current.get().0, width.unwrap_or(natural.get().1));
    let levels = move || {
        let (level, width) = natural.get();
        Stops::linear(level - 0.75 * width, level + 0.75 * width)
    };
    view! {
        <Slider
            label="Level"
            help="The value in the middle of the colour map."
            stops=levels
            value=move || Some(current.get().0)
            on_change=set_level
        />
        <Slider
            label="Window"
            help="The range of values that the colour map spans."
            stops=move || Stops::log(natural.get().1 / 50.0, natural.get().1 * 3.0)
            value=move || Some(current.get().1)
            on_change=set_width
        />
    }
}
