//! The "Tune" tab: advice on the Lab's problem, and sweeps over its keys.

mod advisor;
mod form;
mod heat_map;
mod results;
mod sweep;
mod tab;

pub use tab::TuneTab;
