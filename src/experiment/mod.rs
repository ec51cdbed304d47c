//! From the experiment file to a problem, its runs and their samples.

mod file;
mod prepare;

pub use file::{
    AngleUnit, DataSpec, Experiment, ImageSpec, Key, KeyKind, NoiseSpec, ObjectiveSpec,
    OperatorKind, OperatorSpec, RunSpec, Start,
};
pub use prepare::{Files, Instrument, Problem, Workbench};
pub use toml::Value;
