//! What a run reports.

use serde::{Deserialize, Serialize};

/// A run's state at one moment. Measuring it costs the run neither passes nor seconds.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Sample {
    /// Steps taken.
    pub iteration: u64,
    /// Applications of the whole of K and its adjoint.
    pub passes: f64,
    /// The solver's own time, without set-up.
    pub seconds: f64,
    /// Φ. Plug-and-play has none, and KL is infinite while the model explains none of a count.
    pub objective: Option<f64>,
    /// Peak signal-to-noise ratio against the truth, in dB.
    pub psnr: Option<f64>,
    /// Structural similarity to the truth.
    pub ssim: Option<f64>,
    /// ‖x − x*‖/‖x*‖, once [`Run::compare_with`](super::Run::compare_with) has given x*.
    pub distance: Option<f64>,
    /// Calls of the regulariser's prox.
    pub prox_calls: u64,
    /// A proven upper bound on Φ − Φ*: at a run's end, and throughout one that has a tolerance.
    pub gap_bound: Option<f64>,
    /// A guess at Φ − Φ*, for a problem with no certificate: what the second half of the run gained.
    pub gap_estimate: Option<f64>,
    /// How far x moved since the last sample, relative to its size: the fixed-point residual.
    pub residual: Option<f64>,
}

/// Whether a run goes on.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub enum Status {
    /// It has more to do.
    Running,
    /// It has reached one of its limits.
    Finished,
    /// It blew up. Its image and last sample are from before that.
    Diverged {
        /// When this was seen.
        passes: f64,
    },
    /// A user's own operator, term or algorithm gave an error: see [`Run::failure`](super::Run::failure).
    Failed,
    /// It was told to stop: see [`Run::advance_while`](super::Run::advance_while).
    Interrupted,
}
