//! How many iterations a prox with no formula needs.

use crate::array::{Array, Expression, Step};
use crate::function::Regularisers;

/// The iterations at a reach of 1.
const EFFORT: f64 = 30.0;
/// A pass has at least this many in all, and a call at least two.
const FEWEST_IN_A_PASS: usize = 10;
const MOST: usize = 200;

/// How far the prox of these terms would move a pixel of x, relative to a typical one.
pub(crate) fn reach(terms: &Regularisers, tau: &Step, x: &Array) -> f64 {
    let values = x.values().len() as f64;
    let mean = tau.diagonal.as_deref().map_or(1.0, |diagonal| diagonal.sum() / values);
    let typical = x.norm() / values.sqrt();
    let pulls = terms.0.iter().map(|term| {
        f64::from(term.strength) / if term.f.function.is_quadratic() { 1.0 } else { typical }
    });
    f64::from(tau.size) * mean * pulls.sum::<f64>()
}

/// The further a prox reaches, the further its effect must spread. The warm start has this many calls in a pass to do so.
pub(crate) fn iterations_for(reach: f64, calls: usize) -> usize {
    ((EFFORT * reach.sqrt()) as usize).clamp(FEWEST_IN_A_PASS.div_ceil(calls).max(2), MOST)
}
