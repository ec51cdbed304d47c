//! Where a volume is cut, and how its projection is turned.

use leptos::prelude::*;
use sinoptic::app::protocol::Look;

use crate::components::widgets::{Slider, Stops};
use crate::state::race::Race;
use crate::state::view::index_at;

const CUTS: [(&str, &str); 3] = [
    ("Slice", "The cut at the top left. Or drag in another cut."),
    ("Row", "The upright cut at the bottom left. Or drag in another cut."),
    ("Column", "The upright cut at the top right. Or drag in another cut."),
];

#[component]
pub fn LookControls(race: Race) -> impl IntoView {
    let Race { look, mosaic, .. } = race;
    let cut = |axis: usize| {
        let (label, help) = CUTS[axis];
        let count = move || mosaic.get().map_or(1, |mosaic| mosaic.sides[axis]);
        let set = move |index: Option<f64>| {
            let place =
                mosaic.get().zip(index).map(|(mosaic, index)| mosaic.place_of(axis, index.round()));
            look.write().place[axis] = place.unwrap_or(Look::default().place[axis]);
        };
        view! {
            <Slider
                label
                help
                stops=move || Stops::linear(0.0, count() as f64 - 1.0).whole()
                value=move || Some(index_at(look.get().place[axis], count()) as f64)
                on_change=set
            />
        }
    };
    let turn = move |degrees: Option<f64>| {
        look.write().turn =
            degrees.filter(|degrees| degrees.is_finite()).unwrap_or(Look::default().turn);
    };
    view! {
        <div class="look" role="group" aria-label="Cuts through the volume">
            {[0, 1, 2].map(cut)}
            <Slider
                label="Turn"
                unit="°"
                help="The brightest value along each line of sight, at the bottom right. Or drag it."
                stops=Stops::linear(0.0, 360.0).whole()
                value=move || Some(look.get().turn.round())
                on_change=turn
            />
        </div>
    }
}
