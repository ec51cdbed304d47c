//! A lesson's live figure: one race, or several that are compared.

use leptos::either::{EitherOf3, EitherOf4};
use leptos::prelude::*;
use sinoptic::app::lesson::{Figure, Lesson};

use super::comparison::Comparison;
use super::dial::Dial;
use super::plane::{Paths, Prox};
use super::scanner::Scanner;
use super::strip::Strip;
use crate::components::race::{ChartPanel, Tiles, Transport};
use crate::services;
use crate::state::document::Document;
use crate::state::race::{LiveRun, Race, Speed};
use crate::state::view::ViewSettings;

/// Enough to see every step of a run with this many subsets.
const FINE_SAMPLES_PER_PASS: usize = 24;

/// One for each of its panels. They live for as long as the calling component.
pub fn start_races(lesson: &'static Lesson, document: Document) -> Vec<Race> {
    let has_transport =
        matches!(lesson.figure, Figure::Race | Figure::Views | Figure::Strip | Figure::Paths);
    let is_paced = has_transport && lesson.exercise.is_none();
    let speed = RwSignal::new(if is_paced { Speed::default() } else { Speed::FULL });
    let start = |panel| {
        let experiment = Memo::new(move |_| {
            let experiment = document.experiment.get();
            lesson.panel(&experiment, panel).unwrap_or(experiment)
        });
        services::race::start(experiment.into(), document.files.into(), speed)
    };
    (0..lesson.panels()).map(start).collect()
}

#[component]
pub fn LessonFigure(
    lesson: &'static Lesson,
    races: Vec<Race>,
    document: Document,
    settings: ViewSettings,
) -> impl IntoView {
    let race = races[races.len() - 1];
    let status = move || if race.is_finished() { "Finished" } else { "Running" };
    match lesson.figure {
        _ if lesson.compare.is_some() => {
            EitherOf4::A(view! { <Comparison lesson races settings /> })
        }
        Figure::Scanner => EitherOf4::B(view! { <Scanner race /> }),
        Figure::Images | Figure::Prox => EitherOf4::C(view! {
            <div class="live still">
                {(lesson.figure == Figure::Prox).then(|| view! { <Prox race document /> })}
                {(lesson.figure == Figure::Images).then(|| view! { <Tiles race settings /> })}
            </div>
            <span class="unseen" role="status">{status}</span>
        }),
        _ => EitherOf4::D(view! { <SingleRace lesson race document settings /> }),
    }
}

#[component]
fn SingleRace(
    lesson: &'static Lesson,
    race: Race,
    document: Document,
    settings: ViewSettings,
) -> impl IntoView {
    if matches!(lesson.figure, Figure::Views | Figure::Paths) {
        race.samples_per_pass.set_value(FINE_SAMPLES_PER_PASS);
    }
    let dial =
        move |run: LiveRun| (lesson.figure == Figure::Views).then(|| view! { <Dial race run /> });
    let pictures = match lesson.figure {
        Figure::Paths => EitherOf3::A(view! { <Paths race document /> }),
        Figure::Strip => EitherOf3::B(view! { <Strip race settings /> }),
        _ => EitherOf3::C(view! { <Tiles race settings footer=dial /> }),
    };
    let plot = move || {
        lesson.with_rates(race.plot(settings), race.metric(settings), settings.abscissa.get())
    };
    view! {
        <div class="live">
            {pictures}
            <ChartPanel race settings plot />
        </div>
        <Transport race />
    }
}
