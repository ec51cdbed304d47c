//! The values along one row of the truth and of every run.

use leptos::prelude::*;
use sinoptic::app::plot::{Axis, Colour, Plot, Series};
use sinoptic::app::protocol::Picture;

use crate::components::chart::Chart;
use crate::state::race::Race;
use crate::state::view::{ViewSettings, index_at};

/// Shown while the viewport has a profile's line.
#[component]
pub fn ProfileChart(race: Race, settings: ViewSettings) -> impl IntoView {
    view! {
        <Show when=move || settings.viewport.profile.get().is_some()>
            <Chart plot=Memo::new(move |_| profiles(race, settings)) />
        </Show>
    }
}

fn profiles(race: Race, settings: ViewSettings) -> Plot {
    let viewport = settings.viewport;
    let (down, zoom) = (viewport.profile.get().unwrap_or(0.5), viewport.zoom.get());
    let along = |picture: Picture| {
        let row = &picture.values[index_at(down, picture.rows) * picture.columns..];
        let [first, last] =
            [0.0, 1.0].map(|edge| index_at(zoom.to_image((edge, 0.0)).0, picture.columns));
        (first..=last).map(|column| (column as f64, f64::from(row[column]))).collect()
    };
    let truth = race
        .truth()
        .map(|truth| Series { dashed: true, ..Series::new("truth", Colour::Text, along(truth)) });
    let runs = race.runs.read();
    let runs = runs
        .iter()
        .filter_map(|run| Some(Series::new(run.name(), run.colour(), along(race.image(run)?))));
    let row = index_at(down, race.picture_rows());
    let (low, high) = race.colour_scale(settings).window;
    let y = Axis {
        ceiling: Some(f64::from(2.0 * high - low)),
        ..Axis::linear(&format!("values along row {row}"))
    };
    Plot { x: Axis::linear("column"), y, series: runs.chain(truth).collect(), placeholder: "" }
}
