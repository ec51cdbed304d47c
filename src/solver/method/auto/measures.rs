//! What `auto` and the advisor measure of a problem.

use crate::array::Expression;
use crate::error::Result;
use crate::problem::{DataTerm, Meter, Model, Partition, Pattern};

/// Subsets save about √Υ in passes over an accelerated method. Below this Υ their extra prox calls cost more.
pub(crate) const WORTHWHILE: f64 = 4.0;
/// More subsets than this save few passes, and each sweeps the whole image.
const MOST_SUBSETS: usize = 256;
/// In a large volume no cache holds that.
const MOST_SUBSETS_WHEN_LARGE: usize = 60;
/// Even subsets that say nothing about each other allow more than one outer step in a pass.
const FEWEST_SUBSETS: usize = 12;
/// Beyond this many times Υ, further subsets only split what has nothing in common.
const SUBSETS_PER_FACTOR: f64 = 4.0;
/// The subsets that stand for all in a rough Υ.
const SAMPLED: usize = 3;

/// Υ = L/L_max with n staggered subsets.
pub(crate) fn acceleration_factor(model: &Model, n: usize) -> Result<f64> {
    let largest = model.largest_subset_norm(Partition::new(n, Pattern::Staggered, 0))?;
    let whole = if model.is_large() { model.rough_norm_squared()?.sqrt() } else { model.norm()? };
    Ok(if largest > 0.0 { (whole / largest).powi(2) } else { 1.0 })
}

/// The same from a few of the subsets. A flat image is near the top singular vector of a nonnegative operator.
pub(super) fn rough_acceleration_factor(model: &Model, n: usize) -> Result<f64> {
    let terms = model.data_terms(Partition::new(n, Pattern::Staggered, 0), &Meter::default())?;
    let (mut largest, mut flat, mut views) = (0.0, 0.0, 0);
    for term @ DataTerm { a: k, .. } in terms.iter().step_by(n.div_ceil(SAMPLED)) {
        largest = k.norm()?.powi(2).max(largest);
        (flat, views) = (flat + k.row_sums()?.norm_squared(), views + term.views().len());
    }
    let whole = match model.operator().is_nonnegative() {
        true => flat * model.views() as f64 / (views * model.grid().values()) as f64,
        false => model.norm()?.powi(2),
    };
    Ok(if largest > 0.0 { (whole / largest).clamp(1.0, n as f64) } else { 1.0 })
}

/// At most this many subsets, and no more than their largest needs.
fn even(model: &Model, most: usize) -> usize {
    model.views().div_ceil(model.views().div_ceil(most))
}

/// The most subsets that are worth a look.
pub(crate) fn most_subsets(model: &Model) -> usize {
    even(model, if model.is_large() { MOST_SUBSETS_WHEN_LARGE } else { MOST_SUBSETS })
}

/// The most subsets that still raise Υ, but a few in any case. Every view of a scanner sees the
/// whole object, so there more always help, however its rays are weighted.
pub(super) fn useful_subsets(model: &Model) -> Result<usize> {
    let n = most_subsets(model);
    if n <= FEWEST_SUBSETS || model.operator().is_tomographic() {
        return Ok(n);
    }
    let useful = (SUBSETS_PER_FACTOR * rough_acceleration_factor(model, n)?) as usize;
    Ok(even(model, useful.clamp(FEWEST_SUBSETS, n)))
}

/// Whether the data term curves alike in every direction, as in denoising. One step then fits it.
pub(super) fn is_well_conditioned(model: &Model) -> Result<bool> {
    let norm = model.operator().known_norm().filter(|_| model.fidelity.is_smooth());
    let Some(norm) = norm else { return Ok(false) };
    Ok(!model.has_local_curvature()? && model.mean_eigenvalue()? >= 0.9 * norm * norm)
}
