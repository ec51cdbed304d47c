//! A lesson's live figure: one race, or several that are compared.

use leptos::either::{Either, EitherOf4};
use leptos::prelude::*;
use sinoptic::app::lesson::{Figure, Lesson};

use super::comparison::Comparison;
use super::dial::Dial;
use super::paths::Paths;
use super::strip::Strip;
use crate::components::race::{ChartPanel, Tiles, Transport};
use crate::services;
use crate::state::context;
use crate::state::document::Document;
use crate::state::race::{LiveRun, Race, Speed};
use crate::state::view::ViewSettings;

/// Enough to see every step of a run with this many subsets.
const FINE_SAMPLES_PER_PASS: usize = 24;

#[component]
pub fn LessonFigure(
    lesson: &'static Lesson,
    document: Document,
    settings: ViewSettings,
) -> impl IntoView {
    let speed =
        RwSignal::new(if lesson.compare.is_some() { Speed::FULL } else { Speed::default() });
    let start = |panel| {
        let experiment = Memo::new(move |_| {
            let experiment = document.experiment.get();
            lesson.panel(&experiment, panel).unwrap_or(experiment)
        });
        services::race::start(experiment.into(), document.files.into(), speed)
    };
    let races: Vec<Race> = (0..lesson.panels()).map(start).collect();
    let race = races[races.len() - 1];
    context::active_race().set(race, settings);
    if lesson.compare.is_some() {
        Either::Left(view! { <Comparison lesson races settings /> })
    } else {
        Either::Right(view! { <SingleRace lesson race document settings /> })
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
    let dial = move |run: LiveRun| view! { <Dial race run /> };
    let pictures = match lesson.figure {
        Figure::Paths => EitherOf4::A(view! { <Paths race document /> }),
        Figure::Strip => EitherOf4::B(view! { <Strip race settings /> }),
        Figure::Views => EitherOf4::C(view! { <Tiles race settings footer=dial /> }),
        _ => EitherOf4::D(view! { <Tiles race settings /> }),
    };
    let plot = move || {
        lesson.with_rates(race.plot(settings), race.metric(settings), settings.abscissa.get())
    };
    view! {
        <div class="live" class:side-by-side=matches!(lesson.figure, Figure::Paths | Figure::Strip)>
            {pictures}
            <ChartPanel race settings plot />
        </div>
        <Transport race />
    }
}
