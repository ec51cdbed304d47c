//! One lesson: its question, its controls and figure, and its text.

use leptos::prelude::*;

use super::control::ControlView;
use super::course::{LESSONS, address};
use super::exercise::ExercisePanel;
use super::figure::{LessonFigure, start_races};
use super::markdown::Markdown;
use crate::services::links;
use crate::state::document::Document;
use crate::state::lesson_control::LessonControl;
use crate::state::race::Speed;
use crate::state::view::ViewSettings;
use crate::state::{context, notices};

#[component]
pub fn LessonPage(index: usize) -> impl IntoView {
    let lesson = LESSONS.get(index)?;
    let document = Document::new(lesson.experiment().map_err(notices::error).ok()?);
    let controls: Vec<_> =
        lesson.controls.iter().map(|spec| LessonControl::new(document, spec)).collect();
    links::lesson::bind(context::route(), controls.clone());
    let settings = ViewSettings::default();
    settings.metric.set(lesson.chart);
    settings.abscissa.set(lesson.against);
    settings.log_abscissa.set(lesson.log);
    let in_lab = move || {
        let mut route = links::experiment::route(&document.experiment.read(), &[]);
        links::view::write(&mut route, settings, Speed::default());
        route.fragment()
    };
    let mode = context::mode();
    let target = move || mode.read().is_embedded().then_some("_blank");
    let neighbour = |index: usize, relation: &'static str, arrows: [&str; 2]| {
        let other = LESSONS.get(index)?;
        let text = format!("{}{}{}", arrows[0], other.topic, arrows[1]);
        Some(view! { <a href=address(other) rel=relation>{text}</a> })
    };
    let control = |control| view! { <ControlView control /> };
    let races = start_races(lesson, document);
    let race = races[races.len() - 1];
    context::active_race().set(race, settings);
    let work = |exercise| view! { <ExercisePanel lesson exercise document race /> };
    Some(view! {
        <article class="lesson" class:exercise=lesson.exercise.is_some()>
            <header><h2>{lesson.question.as_str()}</h2></header>
            <div class="text"><Markdown text=&lesson.text /></div>
            {lesson.exercise.as_ref().map(work)}
            <div class="figure">
                <div class="knobs" hidden=lesson.controls.is_empty()>
                    {controls.into_iter().map(control).collect_view()}
                </div>
                <LessonFigure lesson races document settings />
            </div>
            <p class="to-lab"><a class="button outlined" href=in_lab target=target>"Open in the Lab"</a></p>
            <footer>
                {neighbour(index.wrapping_sub(1), "prev", ["← ", ""])}
                {neighbour(index + 1, "next", ["", " →"])}
            </footer>
        </article>
    })
}
