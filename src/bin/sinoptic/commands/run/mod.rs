//! `run`: races an experiment's runs, and writes their results.

mod checkpoint;
mod command;
mod figure;
mod lesson;
mod progress;
mod race;
mod repeats;
mod report;
mod slices;

pub use command::{Arguments, run};
