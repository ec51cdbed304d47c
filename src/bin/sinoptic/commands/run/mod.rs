//! `run`: races an experiment's runs, and writes their results.

mod checkpoint;
mod command;
mod lesson;
mod progress;
mod race;
mod report;
mod slices;

pub use command::{Arguments, run};
