//! The values at the two ends of the runs' colour map.

use leptos::prelude::*;
use sinoptic::app::format;

use crate::state::race::Race;
use crate::state::view::ViewSettings;

#[component]
pub fn ColourBar(race: Race, settings: ViewSettings) -> impl IntoView {
    let scale = Memo::new(move |_| {
        let images = race.colour_scale(settings);
        if settings.errors.get() { images.for_errors() } else { images }
    });
    view! {
        <div class="colour-bar" title="The values at the two ends of the colour map">
            <span>{move || format::number(scale.get().window.0.into())}</span>
            <i style=move || format!("background: {}", scale.get().map.css_gradient())></i>
            <span>{move || format::number(scale.get().window.1.into())}</span>
        </div>
    }
}
