//! `sweep`: every trial of a grid, on all cores, in shards that can be resumed and merged.

mod command;

pub use command::{Arguments, sweep};
