//! A film strip: a row for each run, which fills as the cursor passes each column.

use leptos::prelude::*;
use sinoptic::app::lesson::STRIP_PASSES;
use sinoptic::app::plot::PASS_SLACK;

use crate::components::chart::run_style;
use crate::components::picture::ZoomablePicture;
use crate::state::race::{LiveRun, Race};
use crate::state::view::ViewSettings;

#[component]
pub fn Strip(race: Race, settings: ViewSettings) -> impl IntoView {
    let heading = |passes: f64| view! { <span class="muted">{passes}</span> };
    view! {
        <div class="strip">
            <span class="muted">"pass"</span>
            {STRIP_PASSES.into_iter().map(heading).collect_view()}
            <For each=move || race.runs.get() key=|run| run.key let:run>
                <StripRow race settings run />
            </For>
        </div>
    }
}

#[component]
fn StripRow(race: Race, settings: ViewSettings, run: LiveRun) -> impl IntoView {
    let name = run.name();
    let cell = |passes: f64| {
        let history = run.history.clone();
        let shown = Memo::new(move |_| {
            let passes = if race.watch() + PASS_SLACK >= passes { passes } else { 0.0 };
            let image = history.read_value().frame_at(passes)?.image.clone();
            Some((image, race.colour_scale(settings)))
        });
        let label = format!("{name} after pass {passes}");
        view! { <ZoomablePicture shown viewport=settings.viewport label /> }
    };
    let cells = STRIP_PASSES.into_iter().map(cell).collect_view();
    view! {
        <span class="run" style=run_style(run.colour())><span class="name">{name}</span></span>
        {cells}
    }
}
