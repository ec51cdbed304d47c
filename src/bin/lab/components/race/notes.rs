//! What the problem and the runs have to say: the choices of `auto`, a step past the theory,
//! a reason to doubt an image.

use leptos::prelude::*;
use sinoptic::app::protocol::Termination;
use sinoptic::app::script::Part;

use super::tile::latest_some;
use crate::components::chart::run_style;
use crate::components::widgets::CodeText;
use crate::state::race::{LiveRun, Race};

#[component]
pub fn Notes(race: Race) -> impl IntoView {
    let of_problem = Memo::new(move |_| {
        race.problem.read().as_ref().map(|problem| problem.notices.clone()).unwrap_or_default()
    });
    let item = |text| view! { <li><CodeText text /></li> };
    view! {
        <ul class="notes">
            {move || of_problem.get().into_iter().map(item).collect_view()}
            <For each=move || race.runs.get() key=|run| run.key let:run>
                <RunNotes race run />
            </For>
        </ul>
    }
}

#[component]
fn RunNotes(race: Race, run: LiveRun) -> impl IntoView {
    let (style, history) = (run_style(run.colour()), run.history.clone());
    let notes = latest_some(move || {
        race.watch();
        let history = history.read_value();
        (!history.samples.is_empty()).then(|| history.info.notes.join(" "))
    });
    let history = run.history.clone();
    let warnings = Memo::new(move |_| {
        let history = history.read_value();
        let of_script = match &history.info.termination {
            Some(Termination::Failed(reason)) if Part::locate(reason).is_some() => {
                Some(reason.clone())
            }
            _ => None,
        };
        Vec::from_iter(
            history.warnings_at(race.watch()).iter().map(ToString::to_string).chain(of_script),
        )
    });
    move || {
        let notes = notes.get().filter(|notes| !notes.is_empty()).map(|text| (text, false));
        let lines = warnings.get().into_iter().map(|text| (text, true)).chain(notes);
        let line = |(text, is_warning): (String, bool)| {
            view! {
                <li style=style() class:warning=is_warning>
                    <b class="name">{run.name()}</b> " " <CodeText text />
                </li>
            }
        };
        lines.map(line).collect_view()
    }
}
