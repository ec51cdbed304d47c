//! The directions of the views that a run has read in the last half of a pass, fading with age.

use leptos::prelude::*;
use sinoptic::app::plot::PASS_SLACK;
use sinoptic::app::protocol::Frame;

use crate::state::race::{LiveRun, Race};

#[component]
pub fn Dial(race: Race, run: LiveRun) -> impl IntoView {
    let rays = move || {
        let (cursor, views) =
            (race.watch(), race.problem.read().as_ref().map_or(1, |problem| problem.views));
        let history = run.history.read_value();
        let recent = history
            .frames
            .iter()
            .filter(|frame| (0.0..0.5).contains(&(cursor - frame.sample.passes + PASS_SLACK)));
        let ray = |frame: &Frame| {
            let (sin, cos) = (std::f64::consts::PI * *frame.views.first()? as f64 / views as f64
                * frame.views.len() as f64)
                .sin_cos();
            let strength = 1.0 - 1.8 * (cursor - frame.sample.passes);
            Some(format!(r#"<path d="M0 0L{:.3} {:.3}" opacity="{strength:.2}"/>"#, -cos, -sin))
        };
        let rays: String = recent.filter_map(ray).collect();
        format!(
            r#"<svg viewBox="-1.1 -1.1 2.2 1.2"><path class="rim" d="M-1 0A1 1 0 0 1 1 0Z"/>{rays}</svg>"#
        )
    };
    view! {
        <div
            class="dial"
            role="img"
            aria-label="The subsets just read, in order of angle"
            inner_html=rays
        ></div>
    }
}
