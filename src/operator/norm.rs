//! Operator norms by the Lanczos iteration.

use rand::RngExt;

use super::Operator;
use crate::random::{Stream, generator};
use crate::vector;

/// How closely to estimate: the iteration ends when the estimate changes by less than this share.
#[derive(Clone, Copy)]
pub(crate) struct Tolerance(f64);

impl Tolerance {
    pub(crate) const FINE: Self = Self(1e-6);
    /// For subsets, from a random start: the estimate can then pause on the way.
    const CAUTIOUS: Self = Self(2e-5);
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

    let (mut data, tolerance) = match operator.is_nonnegative() {
        true => (vec![1.0; operator.data_len()], tolerance),
        false => (probe(operator.data_len()), Tolerance(tolerance.0.min(Tolerance::CAUTIOUS.0))),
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

/// The top eigenvalue of the positive semidefinite map that `apply` applies in place, from the start x.
///
/// Where the top eigenvalues crowd together, as in MRI, the power iteration takes ten times as long.
pub(crate) fn top_eigenvalue(
    x: &mut [f32],
    tolerance: Tolerance,
    mut apply: impl FnMut(&mut [f32]),
) -> f64 {
    let (mut q, mut q_before) = (vec![0.0; x.len()], vec![0.0; x.len()]);
    let (mut rows, mut beta, mut estimate) = (Vec::new(), vector::norm(x), 0.0);
    // A β that is lost in rounding says that the vectors so far span all that the start can reach.
    while rows.len() < MAX_ITERATIONS && beta > 1e-6 * estimate {
        std::mem::swap(&mut q, &mut q_before);
        vector::set(&mut q, [(beta.recip() as f32, x)]);
        x.copy_from_slice(&q);
        apply(x);
        let (alpha, coupling) = (vector::dot(&q, x), if rows.is_empty() { 0.0 } else { beta });
        if !alpha.is_finite() {
            return f64::INFINITY;
        }
        rows.push((alpha, coupling));
        let previous = std::mem::replace(&mut estimate, top_of_tridiagonal(&rows));
        if estimate - previous <= tolerance.0 * estimate {
            break;
        }
        vector::add(x, [(-alpha as f32, &q), (-coupling as f32, &q_before)]);
        beta = vector::norm(x);
    }
    estimate
}

/// By bisection. Each row gives its diagonal entry and the one to its left.
fn top_of_tridiagonal(rows: &[(f64, f64)]) -> f64 {
    // t is above every eigenvalue if every pivot of tI − T is positive.
    let is_above = |t: f64| {
        let pivot = |before: f64, (alpha, beta): &(f64, f64)| {
            Some(t - alpha - beta * beta / before).filter(|&pivot| pivot > 0.0)
        };
        rows.iter().try_fold(1.0, pivot).is_some()
    };
    let (diagonal, beside) =
        rows.iter().fold((0.0, 0.0), |(a, b), row| (row.0.max(a), row.1.max(b)));
    let halve = |(low, high): (f64, f64), _| {
        if is_above(low.midpoint(high)) {
            (low, low.midpoint(high))
        } else {
            (low.midpoint(high), high)
        }
    };
    (0..40).fold((diagonal, diagonal + 2.0 * beside), halve).1
}

/// A fixed vector of independent entries with mean 0 and variance 1.
pub(crate) fn probe(len: usize) -> Vec<f32> {
    let mut random = generator(0, Stream::Probe);
    let half_width = 3f32.sqrt();
    (0..len).map(|_| random.random_range(-half_width..half_width)).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The estimate for a diagonal matrix, and how many products it took.
    fn estimate(diagonal: &[f32]) -> (f64, usize) {
        let mut products = 0;
        let top = top_eigenvalue(&mut probe(diagonal.len()), Tolerance::FINE, |x| {
            products += 1;
            x.iter_mut().zip(diagonal).for_each(|(x, entry)| *x *= entry);
        });
        (top, products)
    }

    #[test]
    fn crowded_eigenvalues_take_few_products_at_any_scale() {
        for scale in [1e-16, 1.0, 1e16] {
            let diagonal: Vec<f32> = (1..=5000).map(|k| scale * k as f32 / 5000.0).collect();
            let (top, products) = estimate(&diagonal);
            assert!(
                (top / f64::from(scale) - 1.0).abs() < 2e-4 && products < 200,
                "{top} after {products}"
            );
        }
    }

    #[test]
    fn it_ends_once_the_start_is_exhausted() {
        assert_eq!(estimate(&[0.0; 4]), (0.0, 1));
        let (top, products) = estimate(&[3.0, 1.0, 3.0, 1.0]);
        assert!((top - 3.0).abs() < 1e-5 && products <= 3);
    }
}
