//! Exercises: checking a student's script against a goal, and the file that holds a student's work.

mod check;
mod hand_in;

pub use check::{Criterion, Exercise, Verdict};
pub use hand_in::HandIn;
