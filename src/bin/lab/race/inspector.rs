//! A closer look at the images: window and level, colour maps, errors and a line profile.

use std::sync::Arc;

use leptos::prelude::*;

use super::viewing::error_shading;
use super::{Race, Viewing};
use crate::format;
use crate::picture::{self, ColourMap, Zoom};
use crate::plot::{Axis, Colour, Plot, Series};
use crate::protocol::Picture;
use crate::widgets::chart::chart;
use crate::widgets::{self, Caption, Entry, Stops};

/// The values at the two ends of the runs' colour map.
pub fn colour_bar(race: Race, viewing: Viewing) -> AnyView {
    let shading = Memo::new(move |_| {
        let images = viewing.shading(race);
        if viewing.errors.get() { error_shading(images) } else { images }
    });
    view! {
        <div class="colour-bar" title="The values at the two ends of the colour map">
            <span>{move || format::number(shading.get().window.0.into())}</span>
            <i style=move || format!("background: {}", shading.get().map.css_gradient())></i>
            <span>{move || format::number(shading.get().window.1.into())}</span>
        </div>
    }
    .into_any()
}

pub fn inspector(race: Race, viewing: Viewing) -> AnyView {
    let Viewing { map, errors, lens, log_abscissa, .. } = viewing;
    let maps = ColourMap::ALL.map(|map| Entry::new(map.name, map.label)).to_vec();
    let zoom_to = move |factor: Option<f64>| {
        lens.zoom
            .update(|zoom| *zoom = zoom.scaled(factor.unwrap_or(1.0) / zoom.factor, (0.5, 0.5)));
    };
    let rows = Memo::new(move |_| race.experiment.read().image.size[0]);
    let has_profile = Memo::new(move |_| lens.profile.get().is_some());
    let profile_row = move || {
        widgets::slider(
            Caption::new("Profile row", "Or click in an image."),
            Signal::derive(move || Stops::linear(0.0, rows.get() as f64 - 1.0).whole()),
            Signal::derive(move || {
                lens.profile.get().map(|down| picture::index_at(down, rows.get()) as f64)
            }),
            Arc::new(move |row| {
                lens.profile.set(row.map(|row| ((row + 0.5) / rows.get() as f64).clamp(0.0, 1.0)))
            }),
        )
    };
    let restore = move || {
        viewing.window.set(None);
        lens.zoom.set(Zoom::default());
    };
    vec![
        widgets::select(
            Caption::new("Colour map", ""),
            Signal::stored(maps),
            Signal::derive(move || map.get().name.into()),
            Arc::new(move |name| map.set(ColourMap::named(&name))),
        ),
        window_and_level(race, viewing),
        widgets::slider(
            Caption {
                unit: "×",
                ..Caption::new("Zoom", "Or scroll or double-click over an image, and drag to pan.")
            },
            Signal::stored(Stops::log(1.0, Zoom::MOST)),
            Signal::derive(move || Some(lens.zoom.get().factor)),
            Arc::new(zoom_to),
        ),
        widgets::checkbox(
            Caption::new(
                "Error images",
                "Each run minus the truth, or minus the solution if there is no truth.",
            ),
            errors.into(),
            Arc::new(move |on| errors.set(on)),
        ),
        widgets::checkbox(
            Caption::new("Line profile", "The values along one row of every image."),
            has_profile.into(),
            Arc::new(move |on| lens.profile.set(on.then_some(0.5))),
        ),
        (move || has_profile.get().then(profile_row)).into_any(),
        widgets::checkbox(
            Caption::new("Log horizontal axis", "A rate such as $1/k^2$ becomes a straight line."),
            log_abscissa.into(),
            Arc::new(move |on| log_abscissa.set(on)),
        ),
        view! { <div class="outlined">{widgets::button("Restore window and zoom", restore)}</div> }
            .into_any(),
    ]
    .into_any()
}

fn window_and_level(race: Race, viewing: Viewing) -> AnyView {
    let level_and_width =
        |(low, high): (f32, f32)| (f64::from(low + high) / 2.0, f64::from(high - low));
    let natural = Memo::new(move |_| level_and_width(race.natural_window()));
    let current = Memo::new(move |_| level_and_width(viewing.shading(race).window));
    let set = move |level: f64, width: f64| {
        let window = ((level - width / 2.0) as f32, (level + width / 2.0) as f32);
        viewing
            .window
            .set((window.0 < window.1 && (window.1 - window.0).is_finite()).then_some(window));
    };
    vec![
        widgets::slider(
            Caption::new("Level", "The value in the middle of the colour map."),
            Signal::derive(move || {
                let (level, width) = natural.get();
                Stops::linear(level - 0.75 * width, level + 0.75 * width)
            }),
            Signal::derive(move || Some(current.get().0)),
            Arc::new(move |level| set(level.unwrap_or(natural.get().0), current.get().1)),
        ),
        widgets::slider(
            Caption::new("Window", "The range of values that the colour map spans."),
            Signal::derive(move || Stops::log(natural.get().1 / 50.0, natural.get().1 * 3.0)),
            Signal::derive(move || Some(current.get().1)),
            Arc::new(move |width| set(current.get().0, width.unwrap_or(natural.get().1))),
        ),
    ]
    .into_any()
}

/// The values along the lens's line in the truth and in every run, while there is such a line.
pub fn profile_chart(race: Race, viewing: Viewing) -> AnyView {
    let lens = viewing.lens;
    let plot = move || {
        let (down, zoom) = (lens.profile.get().unwrap_or(0.5), lens.zoom.get());
        let along = |picture: Picture| {
            let row = &picture.values[picture::index_at(down, picture.rows) * picture.columns..];
            let [first, last] = [0.0, 1.0]
                .map(|edge| picture::index_at(zoom.to_image((edge, 0.0)).0, picture.columns));
            (first..=last).map(|column| (column as f64, f64::from(row[column]))).collect()
        };
        let truth = race.truth().map(|truth| Series {
            dashed: true,
            ..Series::new("truth", Colour::Text, along(truth))
        });
        let entrants = race.entrants.read();
        let runs = entrants.iter().filter_map(|entrant| {
            Some(Series::new(entrant.name(), entrant.colour(), along(race.image(entrant)?)))
        });
        let row = picture::index_at(down, race.experiment.read().image.size[0]);
        let (low, high) = viewing.shading(race).window;
        let y = Axis {
            ceiling: Some(f64::from(2.0 * high - low)),
            ..Axis::linear(&format!("values along row {row}"))
        };
        Plot { x: Axis::linear("column"), y, series: runs.chain(truth).collect(), placeholder: "" }
    };
    let is_shown = Memo::new(move |_| lens.profile.get().is_some());
    (move || is_shown.get().then(|| chart(Memo::new(move |_| plot()).into()))).into_any()
}
