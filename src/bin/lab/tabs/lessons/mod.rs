//! The "Lessons" tab: a list in teaching order, and one lesson's question, figure and text.

mod controls;
mod figure;
mod markdown;
mod paths;

use std::sync::LazyLock;

use leptos::prelude::*;

use crate::document::Document;
use crate::exchange::link;
use crate::lesson::Lesson;
use crate::race::{Speed, Viewing};
use crate::shell::{mode, notice, route};
use crate::tabs::laboratory::Laboratory;

static LESSONS: LazyLock<Vec<Lesson>> = LazyLock::new(|| {
    Lesson::all().filter_map(|lesson| lesson.map_err(notice::error).ok()).collect()
});

fn address(lesson: &Lesson) -> String {
    format!("#/lessons/{}", lesson.name)
}

pub fn tab(_: Laboratory) -> AnyView {
    let route = route::current();
    let open = Memo::new(move |_| {
        LESSONS.iter().position(|lesson| lesson.name == route.read().page).unwrap_or(0)
    });
    let entry = |(index, lesson): (usize, &'static Lesson)| {
        let current = move || (open.get() == index).then_some("page");
        view! { <li><a href=address(lesson) aria-current=current>{lesson.topic.as_str()}</a></li> }
    };
    let jump = |event| drop(window().location().set_hash(&event_target_value(&event)));
    let option = |(index, lesson): (usize, &'static Lesson)| {
        view! { <option value=address(lesson) prop:selected=move || open.get() == index>{format!("{}. {}", index + 1, lesson.topic)}</option> }
    };
    view! {
        <main class="lessons">
            <nav aria-label="Lessons">
                <ol>{LESSONS.iter().enumerate().map(entry).collect_view()}</ol>
                <select aria-label="Lesson" on:change=jump>{LESSONS.iter().enumerate().map(option).collect_view()}</select>
            </nav>
            {move || {
                let index = open.get();
                window().scroll_to_with_x_and_y(0.0, 0.0);
                untrack(|| page(index))
            }}
        </main>
    }
    .into_any()
}

fn page(index: usize) -> Option<AnyView> {
    let lesson = LESSONS.get(index)?;
    let document = Document::new(lesson.experiment().map_err(notice::error).ok()?);
    let (knobs, viewing) = (controls::knobs(document, &lesson.controls), Viewing::default());
    viewing.metric.set(lesson.chart);
    viewing.abscissa.set(lesson.against);
    viewing.log_abscissa.set(lesson.log);
    let in_lab = move || {
        let mut route = link::to_lab(&document.experiment.read(), &[]);
        link::write_viewing(&mut route, viewing, Speed::default());
        route.fragment()
    };
    let mode = mode::current();
    let target = move || matches!(*mode.read(), mode::Mode::Embed(_)).then_some("_blank");
    let neighbour = |index: usize, relation: &'static str, arrows: [&str; 2]| {
        let other = LESSONS.get(index)?;
        Some(
            view! { <a href=address(other) rel=relation>{format!("{}{}{}", arrows[0], other.topic, arrows[1])}</a> },
        )
    };
    let article = view! {
        <article>
            <header>
                <h2>{lesson.question.as_str()}</h2>
                <a class="button outlined" href=in_lab target=target>"Open in the Lab"</a>
            </header>
            <div class="figure">
                <div class="knobs">{knobs.into_iter().map(controls::Knob::view).collect_view()}</div>
                {figure::figure(lesson, document, viewing)}
            </div>
            <div class="text">{markdown::sections(&lesson.text)}</div>
            <footer>{neighbour(index.wrapping_sub(1), "prev", ["← ", ""])} {neighbour(index + 1, "next", ["", " →"])}</footer>
        </article>
    };
    Some(article.into_any())
}
