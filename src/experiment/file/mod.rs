//! The experiment file: one TOML document that states a problem and the runs that race on it.
//!
//! Each table is a struct with a field for each key. [`Key`] describes the keys, for programs that
//! list them or make controls of them.

mod binning;
mod builtin;
mod check;
mod contenders;
mod document;
mod edit;
mod key;
mod keys;
mod names;
mod read;
mod read_run;
mod run;
pub(super) mod scan;
mod scan_keys;
mod scanner;
mod shapes;
mod sweep;
mod tables;
mod terms;
mod value;
mod write;

pub use document::Experiment;
pub use key::Key;
pub use run::{RunSpec, Start};
pub use scanner::{AngleUnit, OperatorKind, OperatorSpec};
pub use sweep::{Measure, SweepSpec, Vary};
pub use tables::{DataSpec, ImageSpec, NoiseSpec, ObjectiveSpec};
pub use terms::TermSpec;
#[doc(no_inline)]
pub use toml::Value;

pub(crate) use keys::MAX_VIEWS;
pub(super) use names::stored_by_name;
pub(super) use value::{POSITIVE, number};
