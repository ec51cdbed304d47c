//! The size of the noise in the data, for the discrepancy principle and for judging a residual.

use super::prepare::Problem;
use super::statistics::{NORMAL_QUARTILE, median, roughness};
use crate::array::Array;
use crate::function::Fidelity;
use crate::problem::Meter;

/// Fewer second differences cannot tell noise from signal.
const FEWEST_BENDS: usize = 30;

/// ‖v − the noiseless data‖: known if it was simulated, and otherwise estimated, with a note.
pub(super) fn norm(problem: &Problem, meter: &Meter) -> f64 {
    problem.noise_norm.unwrap_or_else(|| {
        let norm = estimate(problem);
        meter.note(format!(
            "The noise is not known, so its norm is estimated from the data as {norm:.3e}."
        ));
        norm
    })
}

/// The same, judged from the data alone.
pub(super) fn estimate(problem: &Problem) -> f64 {
    let data = problem.model.target();
    // Most of k-space may be zeros that were never measured.
    let data = if problem.is_fourier() { problem.measured(&data) } else { data.values().to_vec() };
    roughness(&data) * (data.len() as f64).sqrt()
}

/// The norm of the part of a residual that noise accounts for.
pub(super) fn within(problem: &Problem, residual: &Array) -> f64 {
    // The noise of raw counts is not in the residual's units.
    let in_counts = problem.model.objective().fidelity == Fidelity::Transmission;
    problem.noise_norm.filter(|_| !in_counts).unwrap_or_else(|| {
        let (whole, residual) = (residual.values(), problem.measured(residual));
        if problem.is_fourier() {
            // A wrong model shows at the centre of k-space, and the rest is noise.
            let typical = f64::from(median(residual.iter().map(|value| value.abs())));
            return typical / NORMAL_QUARTILE * (residual.len() as f64).sqrt();
        }
        // An object's edges are sharp along the detector, but move smoothly from view to view.
        let by_view = problem.ct.as_ref().map(|scanner| from_bends(whole, scanner.bins));
        from_bends(&residual, 1).min(by_view.unwrap_or(f64::INFINITY))
    })
}

/// The noise's norm, from second differences of values this far apart. Their weights have norm √6,
/// and their mean square keeps noise of any strength and outliers too. Exact zeros hold no noise.
fn from_bends(values: &[f32], stride: usize) -> f64 {
    let triples = (2 * stride..values.len()).map(|j| [0, 1, 2].map(|k| values[j - k * stride]));
    let (count, squares) = triples
        .filter(|triple| !triple.contains(&0.0))
        .map(|triple| triple.map(f64::from))
        .fold((0, 0.0), |(count, sum), [a, b, c]| (count + 1, sum + (a - 2.0 * b + c).powi(2)));
    if count < FEWEST_BENDS {
        return f64::INFINITY;
    }
    let noisy = values.iter().filter(|&&value| value != 0.0).count();
    (squares / (6 * count) as f64 * noisy as f64).sqrt()
}
