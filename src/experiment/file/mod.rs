//! The experiment file: one TOML document that states a problem and the runs that race on it.
//!
//! Each table is a struct with a field for each key. [`Key`] describes the keys, for programs that
//! list them or make controls of them.

mod builtin;
mod check;
mod contenders;
mod edit;
mod key;
mod keys;
mod read;
mod run;
mod scanner;
mod sweep;
mod tables;
mod write;

use serde::{Deserialize, Serialize};

pub use key::Key;
pub(super) use key::number;
pub(super) use keys::POSITIVE;
pub use run::{RunSpec, Start};
pub use scanner::{AngleUnit, OperatorKind, OperatorSpec};
pub use sweep::{Measure, SweepSpec, Vary};
pub use tables::{DataSpec, ImageSpec, NoiseSpec, ObjectiveSpec};
#[doc(no_inline)]
pub use toml::Value;

/// The newest version of the file that this release reads, and the one it writes.
const FORMAT: u32 = 1;

/// A problem and the runs that race on it.
///
/// ```
/// use sinoptic::experiment::Experiment;
///
/// let experiment = Experiment::builtin("shepp-logan")?.with("objective.weight", 3.5)?;
/// assert_eq!(Experiment::parse(experiment.to_toml().as_bytes())?, experiment);
/// # Ok::<(), sinoptic::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct Experiment {
    /// The version of the file's format.
    pub format: u32,
    /// A heading for plots and lists.
    pub title: String,
    /// Where all randomness comes from.
    pub seed: u64,
    /// The grid of the unknown.
    pub image: ImageSpec,
    /// The forward operator K.
    pub operator: OperatorSpec,
    /// The measurements v, or how to simulate them.
    pub data: DataSpec,
    /// How a scanner's file becomes the measurements.
    pub scan: Option<super::scan::ScanSpec>,
    /// What is minimised.
    pub objective: ObjectiveSpec,
    /// The keys to vary, if this is a sweep.
    pub sweep: Option<SweepSpec>,
    /// The runs as written. See [`Self::contenders`] for those that race.
    #[serde(rename = "run")]
    pub runs: Vec<RunSpec>,
}

impl Default for Experiment {
    fn default() -> Self {
        Self {
            format: FORMAT,
            title: String::new(),
            seed: 1,
            image: ImageSpec::default(),
            operator: OperatorSpec::default(),
            data: DataSpec::default(),
            scan: None,
            objective: ObjectiveSpec::default(),
            sweep: None,
            runs: Vec::new(),
        }
    }
}

/// Stores each of these [`Choice`](crate::Choice)s under its name.
macro_rules! stored_by_name {
    ($($type:ty),+ $(,)?) => {$(
        impl serde::Serialize for $type {
            fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
                serializer.serialize_str($crate::Choice::name(*self))
            }
        }

        impl<'de> serde::Deserialize<'de> for $type {
            fn deserialize<D: serde::Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
                $crate::Choice::from_name(&String::deserialize(deserializer)?).map_err(serde::de::Error::custom)
            }
        }
    )+};
}

stored_by_name!(
    AngleUnit,
    Measure,
    OperatorKind,
    super::scan::Axes,
    super::scan::Question,
    super::scan::Values,
    crate::function::Fidelity,
    crate::function::Regulariser,
    crate::simulate::Kernel,
    crate::simulate::LinePattern,
    crate::simulate::NoiseKind,
    crate::simulate::Phantom,
);
