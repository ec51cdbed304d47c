//! The size of the noise in the data, for the discrepancy principle.

use super::Problem;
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

/// Smooth data has small fourth differences, so their median measures the noise and ignores edges.
pub(super) fn estimate(model: &Model) -> f64 {
    let data: Vec<f32> = model.misfit().target().collect();
    let mut bends: Vec<f32> =
        data.windows(5).map(|v| (v[0] + v[4] - 4.0 * (v[1] + v[3]) + 6.0 * v[2]).abs()).collect();
    if bends.is_empty() {
        return 0.0;
    }
    let middle = bends.len() / 2;
    let median = *bends.select_nth_unstable_by(middle, f32::total_cmp).1;
    // A fourth difference has deviation √70 σ, and the median of |N(0, 1)| is 0.6745.
    f64::from(median) / (0.6745 * 70f64.sqrt()) * (data.len() as f64).sqrt()
}
