//! The size of the noise in the data, for the discrepancy principle.

use super::prepare::Problem;
use super::statistics::roughness;
use crate::array::Expression;
use crate::problem::{Meter, Model};

/// ‖v − the noiseless data‖: known if it was simulated, and otherwise estimated, with a note.
pub(super) fn norm(problem: &Problem, meter: &Meter) -> f64 {
    problem.noise_norm.unwrap_or_else(|| {
        let norm = estimate(&problem.model);
        meter.note(format!(
            "The noise is not known, so its norm is estimated from the data as {norm:.3e}."
        ));
        norm
    })
}

/// The same, judged from the data alone.
pub(super) fn estimate(model: &Model) -> f64 {
    let data = model.target().eval();
    roughness(data.values()) * (data.grid().values() as f64).sqrt()
}
