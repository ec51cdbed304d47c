//! The document as a whole.

use serde::{Deserialize, Serialize};

use super::run::RunSpec;
use super::scan::ScanSpec;
use super::scanner::{OperatorKind, OperatorSpec};
use super::sweep::SweepSpec;
use super::tables::{DataSpec, ImageSpec, ObjectiveSpec};

/// The newest version of the file that this release reads, and the one it writes.
pub(super) const FORMAT: u32 = 1;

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
    pub scan: Option<ScanSpec>,
    /// What is minimised.
    pub objective: ObjectiveSpec,
    /// The keys to vary, if this is a sweep.
    pub sweep: Option<SweepSpec>,
    /// The runs as written. See [`Self::contenders`] for those that race.
    #[serde(rename = "run")]
    pub runs: Vec<RunSpec>,
}

impl Experiment {
    /// What each key is when this document leaves it out.
    pub(super) fn defaults(&self) -> Self {
        let mut defaults = Self::default();
        // A patient is not the built-in chest.
        if self.operator.kind == OperatorKind::Pet && self.data.file.is_some() {
            defaults.operator.attenuation = 0.0;
        }
        defaults
    }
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
