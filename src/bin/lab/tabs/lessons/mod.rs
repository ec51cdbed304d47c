//! The "Lessons" tab: the course's chapters, and one lesson, exercise or the glossary.

mod comparison;
mod control;
mod course;
mod dial;
mod exercise;
mod figure;
mod glossary;
mod hand_in;
mod markdown;
mod page;
mod plane;
mod scanner;
mod strip;
mod tab;

pub use tab::LessonsTab;
