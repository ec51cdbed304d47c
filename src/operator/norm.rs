//! Operator norms by power iteration.

use rand::RngExt;

use super::Operator;
use crate::random::{Stream, generator};
use crate::vector;

/// How closely to estimate: the iteration ends when the estimate changes by less than this share.
#[derive(Clone, Copy)]
pub(crate) struct Tolerance(f64);

impl Tolerance {
    pub(crate) const FINE: Self = Self(1e-6);
    /// For subsets: there are many, and the steps that use them leave more slack than this.
    pub(crate) const COARSE: Self = Self(2e-3);
}

const MAX_ITERATIONS: usize = 500;

/// ‖diag(weights) K‖
pub(crate) fn weighted_norm(
    operator: &dyn Operator,
    weights: Option<&[f32]>,
    tolerance: Tolerance,
) -> f64 {
    if let (None, Some(norm)) = (weights, operator.known_norm()) {
        return norm;
    }
    // A nonnegative matrix has a nonnegative top vector, which a flat start is already close to.
    // From a random start the estimate can pause on the way, so it needs the fine tolerance.
    let (mut data, tolerance) = match operator.is_nonnegative() {
        true => (vec![1.0; operator.data_len()], tolerance),
        false => (probe(operator.data_len()), Tolerance::FINE),
    };
    let mut image = vec![0.0; operator.grid().values()];
    let weigh = |data: &mut [f32]| {
        data.iter_mut()
            .zip(weights.unwrap_or_default())
            .for_each(|(value, weight)| *value *= weight);
    };
    // Iterating on KKᵀ keeps the vector small when K is one of many subsets.
    let eigenvalue = top_eigenvalue(&mut data, tolerance, |data| {
        weigh(data);
        operator.adjoint(data, &mut image);
        operator.forward(&image, data);
        weigh(data);
    });
    eigenvalue.sqrt()
}

/// The top eigenvalue of the positive semidefinite map that `apply` applies in place.
pub(crate) fn top_eigenvalue(
    x: &mut [f32],
    tolerance: Tolerance,
    mut apply: impl FnMut(&mut [f32]),
) -> f64 {
    let mut estimate = vector::norm(x);
    for iteration in 0..MAX_ITERATIONS {
        if !(estimate > 0.0 && estimate.is_finite()) {
            break;
        }
        vector::scale(x, estimate.recip() as f32);
        apply(x);
        let previous = std::mem::replace(&mut estimate, vector::norm(x));
        if iteration > 0 && (estimate - previous).abs() <= tolerance.0 * estimate {
            break;
        }
    }
    estimate
}

/// A fixed vector of independent entries with mean 0 and variance 1.
pub(crate) fn probe(len: usize) -> Vec<f32> {
    let mut random = generator(0, Stream::Probe);
    let half_width = 3f32.sqrt();
    (0..len).map(|_| random.random_range(-half_width..half_width)).collect()
}
