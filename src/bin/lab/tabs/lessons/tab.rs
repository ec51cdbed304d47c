//! The course's chapters, beside the page that the route names.

use leptos::either::Either;
use leptos::prelude::*;
use sinoptic::app::lesson::Lesson;

use super::course::{LESSONS, address, chapters};
use super::glossary::GlossaryPage;
use super::page::LessonPage;
use crate::components::glossary;
use crate::state::context;

#[component]
pub fn LessonsTab() -> impl IntoView {
    let route = context::route();
    // `None` for the glossary.
    let open = Memo::new(move |_| {
        let page = &route.read().page;
        (page != glossary::PAGE)
            .then(|| LESSONS.iter().position(|lesson| lesson.name == *page).unwrap_or(0))
    });
    let is_open =
        move |lesson: &Lesson| open.get().is_some_and(|index| LESSONS[index].name == lesson.name);
    let glossary = format!("#/lessons/{}", glossary::PAGE);

    let entry = move |lesson: &'static Lesson| {
        let current = move || is_open(lesson).then_some("page");
        view! {
            <li>
                <a href=address(lesson) class:task=lesson.exercise.is_some() aria-current=current>{lesson.topic.as_str()}</a>
            </li>
        }
    };
    let chapter = |(title, lessons): (String, &'static [Lesson])| {
        view! {
            <details prop:open=move || lessons.iter().any(is_open)>
                <summary>{title}</summary>
                <ol>{lessons.iter().map(entry).collect_view()}</ol>
            </details>
        }
    };
    let option = move |lesson: &'static Lesson| {
        view! { <option value=address(lesson) prop:selected=move || is_open(lesson)>{lesson.topic.as_str()}</option> }
    };
    let group = |(title, lessons): (String, &'static [Lesson])| {
        view! { <optgroup label=title>{lessons.iter().map(option).collect_view()}</optgroup> }
    };
    let jump = |event| drop(window().location().set_hash(&event_target_value(&event)));
    view! {
        <main class="lessons">
            <nav aria-label="Lessons">
                <div class="chapters">
                    {chapters().map(chapter).collect_view()}
                    <a href=glossary.clone() aria-current=move || open.get().is_none().then_some("page")>"Glossary"</a>
                </div>
                <select aria-label="Lesson" on:change=jump>
                    {chapters().map(group).collect_view()}
                    <option value=glossary prop:selected=move || open.get().is_none()>"Glossary"</option>
                </select>
            </nav>
            {move || {
                let index = open.get();
                window().scroll_to_with_x_and_y(0.0, 0.0);
                match index {
                    Some(index) => Either::Left(view! { <LessonPage index /> }),
                    None => Either::Right(view! { <GlossaryPage /> }),
                }
            }}
        </main>
    }
}
