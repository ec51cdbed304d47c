//! `sweep`: every trial of a grid, on all cores, in shards that can be resumed and merged.

mod command;
mod journal;

pub use command::{Arguments, sweep};
