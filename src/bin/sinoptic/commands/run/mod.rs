//! `run`: races an experiment's runs, and writes their results.

mod command;
mod figure;
mod lesson;
mod race;
mod repeats;
mod report;
mod slices;

pub use command::{Arguments, run};
