//! The "Lessons" tab: a list in teaching order, and one lesson's question, figure and text.

mod comparison;
mod control;
mod course;
mod dial;
mod figure;
mod markdown;
mod page;
mod paths;
mod strip;
mod tab;

pub use tab::LessonsTab;
