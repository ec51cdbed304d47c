//! The list of lessons, beside the one that the route names.

use leptos::prelude::*;
use sinoptic::app::lesson::Lesson;

use super::course::{LESSONS, address};
use super::page::LessonPage;
use crate::state::context;

#[component]
pub fn LessonsTab() -> impl IntoView {
    let route = context::route();
    let open = Memo::new(move |_| {
        LESSONS.iter().position(|lesson| lesson.name == route.read().page).unwrap_or(0)
    });
    let entry = |(index, lesson): (usize, &'static Lesson)| {
        let current = move || (open.get() == index).then_some("page");
        view! { <li><a href=address(lesson) aria-current=current>{lesson.topic.as_str()}</a></li> }
    };
    let jump = |event| drop(window().location().set_hash(&event_target_value(&event)));
    let option = |(index, lesson): (usize, &'static Lesson)| {
        let text = format!("{}. {}", index + 1, lesson.topic);
        view! {
            <option value=address(lesson) prop:selected=move || open.get() == index>{text}</option>
        }
    };
    view! {
        <main class="lessons">
            <nav aria-label="Lessons">
                <ol>{LESSONS.iter().enumerate().map(entry).collect_view()}</ol>
                <select aria-label="Lesson" on:change=jump>
                    {LESSONS.iter().enumerate().map(option).collect_view()}
                </select>
            </nav>
            {move || {
                let index = open.get();
                window().scroll_to_with_x_and_y(0.0, 0.0);
                view! { <LessonPage index /> }
            }}
        </main>
    }
}
