//! Algorithms, composed from a scheme, a gradient estimator, a sampler, a step rule and a
//! preconditioner, and the one [`catalogue`] that describes them.
//!
//! ```
//! use sinoptic::experiment::Experiment;
//! use sinoptic::solver::{Algorithm, Settings};
//!
//! let saga = Algorithm::find("saga")?;
//! assert!(saga.parameters().any(|parameter| parameter.key == "subsets"));
//!
//! // The absolute misfit has no gradient, and the refusal says what to use instead.
//! let robust = Experiment::builtin("shepp-logan")?.with("objective.fidelity", "absolute")?;
//! let refusal = saga.check(&robust.outline(), &Settings::default()).unwrap_err();
//! assert!(refusal.remedy().contains("spdhg"));
//! # Ok::<(), sinoptic::Error>(())
//! ```

mod adaptive;
mod algorithm;
mod estimator;
mod gradient;
mod method;
mod need;
pub(crate) mod parameter;
mod preconditioner;
mod sampler;
mod settings;
mod setup;
pub(crate) mod start;
mod steps;
#[cfg(test)]
mod tests;

pub use algorithm::{Algorithm, Family};
pub use method::catalogue;
pub use parameter::Parameter;
pub use settings::{Settings, Value};

pub(crate) use method::{WORTHWHILE, acceleration_factor, useful_subsets};

use gradient::Gradient;
use setup::Setup;

/// A state with a step. It allocates nothing, and never loops, stops, times or reports: the driver does.
pub(crate) trait Solver {
    /// One iteration.
    fn step(&mut self);

    /// The current iterate.
    fn x(&self) -> &[f32];

    /// Kx, if the solver has it or is about to need it.
    fn projection(&mut self) -> Option<&[f32]> {
        None
    }

    /// Writes the dual variable of the data term, if the solver keeps one.
    fn dual_into(&self, _y: &mut [f32]) -> bool {
        false
    }

    /// Whether a direct method has done all that it can.
    fn is_done(&self) -> bool {
        false
    }
}
