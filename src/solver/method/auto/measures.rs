//! What `auto` and the advisor measure of a problem.

use crate::error::Result;
use crate::problem::{Model, Partition, Pattern};

/// Subsets save about √Υ in passes over an accelerated method. Below this Υ their extra prox calls cost more.
pub(crate) const WORTHWHILE: f64 = 4.0;
/// More subsets than this save few passes, and each costs a prox.
const MOST_SUBSETS: usize = 180;
/// In a large volume each step also sweeps arrays that no cache holds.
const MOST_SUBSETS_WHEN_LARGE: usize = 60;

/// Υ = L/L_max with n staggered subsets.
pub(crate) fn acceleration_factor(model: &Model, n: usize) -> Result<f64> {
    let largest = model.largest_subset_norm(Partition::new(n, Pattern::Staggered, 0))?;
    let whole = if model.is_large() { model.rough_norm_squared()?.sqrt() } else { model.norm()? };
    Ok(if largest > 0.0 { (whole / largest).powi(2) } else { 1.0 })
}

/// The most subsets of nearly equal size that still raise Υ, and that Υ.
pub(crate) fn useful_subsets(model: &Model) -> Result<(usize, f64)> {
    let even = |most: usize| model.views().div_ceil(model.views().div_ceil(most.max(1)));
    let n = even(if model.is_large() { MOST_SUBSETS_WHEN_LARGE } else { MOST_SUBSETS });
    let factor = acceleration_factor(model, n)?;
    if factor < WORTHWHILE || factor >= 0.25 * n as f64 {
        return Ok((n, factor));
    }
    // Υ has levelled off, so fewer subsets do as well.
    let n = even((2.0 * factor) as usize);
    Ok((n, acceleration_factor(model, n)?))
}

/// Iterations for a prox with step τ. The further it moves a pixel, relative to a typical one, the
/// further its effect must spread. With n subsets, the warm start has n calls a pass to do so.
pub(super) fn prox_iterations(model: &Model, tau: f32, typical: f32, n: usize) -> usize {
    let (effort, least) = if n == 1 { (60.0, 10) } else { (20.0, 2) };
    let reach = model.regularisers().strength() * tau / typical;
    ((effort * reach.sqrt()) as usize).clamp(least, 200)
}
