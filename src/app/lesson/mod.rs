//! Lessons, which are data: an experiment, and Markdown whose front matter sets up a figure.

mod contours;
mod figure;
mod model;

pub use contours::Contours;
pub use figure::{RunSummary, profile};
pub use model::{Comparison, Control, Figure, Lesson, STRIP_PASSES, Setting};
