//! From the experiment file to a problem, its runs and their samples.

mod advice;
mod csv;
mod file;
mod noise;
mod prepare;
mod run;
mod scan;
mod statistics;
mod sweep;
mod timing;

pub use advice::{Advice, WeightAdvice, WeightTrial, advise, propose_weight};
pub use csv::curves_csv;
pub use file::{
    AngleUnit, DataSpec, Experiment, ImageSpec, Key, Measure, NoiseSpec, ObjectiveSpec,
    OperatorKind, OperatorSpec, RunSpec, Start, SweepSpec, Vary,
};
pub use prepare::{Files, Instrument, Problem, Workbench};
pub use run::{Optimum, Reference, Run, Sample, Status};
pub use scan::{Answers, Axes, Guess, Import, Importer, Origin, Question, ScanSpec, Values};
pub use sweep::{Ending, Record, Spread, Sweep, SweepAxis, Trial};
#[doc(hidden)]
pub use timing::timings;
pub use toml::Value;
