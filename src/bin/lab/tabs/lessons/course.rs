//! The lessons in teaching order, and their addresses.

use std::sync::LazyLock;

use sinoptic::app::lesson::Lesson;

use crate::state::notices;

pub static LESSONS: LazyLock<Vec<Lesson>> = LazyLock::new(|| {
    Lesson::all().filter_map(|lesson| lesson.map_err(notices::error).ok()).collect()
});

pub fn address(lesson: &Lesson) -> String {
    format!("#/lessons/{}", lesson.name)
}

/// Each with its numbered title.
pub fn chapters() -> impl Iterator<Item = (String, &'static [Lesson])> {
    LESSONS.chunk_by(|_, next| next.chapter.is_none()).enumerate().map(|(index, lessons)| {
        (format!("{}. {}", index + 1, lessons[0].chapter.as_deref().unwrap_or("Lessons")), lessons)
    })
}
