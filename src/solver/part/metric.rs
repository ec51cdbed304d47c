//! A step for each pixel and for each measurement, such that no subset's update can overshoot.
//!
//! With τ = t·diag(d), that needs 1/σᵢ ⪰ Kᵢ τ Kᵢᵀ. For a matrix M with no negative entry and any positive u,
//! M ⪯ diag(Mu/u). So one projection and one backprojection give each measurement its σ, and no norm is needed.

use std::borrow::Cow;

use super::preconditioner::{PRECONDITIONER, Preconditioner, extended_past_image};
use crate::array::{Array, Expression, Step};
use crate::error::Result;
use crate::function::Fidelity;
use crate::problem::{DataTerm, Model, inverse};
use crate::solver::setup::Setup;

/// Pixels share one step if their own would differ by less than this factor.
const NEARLY_EVEN: f32 = 4.0;
/// A pixel counts as having at least this share of the mean curvature, even if nothing measures it.
const LEAST_CURVATURE: f32 = 0.001;
/// A count below this share of the mean says little about the curvature at the solution.
const LEAST_COUNT: f32 = 0.1;
/// A measurement that sees no pixel counts as seeing this share of what the longest ray does.
const SHORTEST_RAY: f32 = 1e-5;

/// Steps at the limit στ‖Kᵢ‖² = 1, which a balance t turns into tτ and σ/t.
///
/// At t = 1, σ is about the fidelity's curvature, so an update takes y halfway to the gradient. That holds in any units.
pub(crate) struct Metric {
    pub tau: Step<'static>,
    pub sigma: Vec<Step<'static>>,
}

impl Metric {
    pub fn new(setup: &Setup, terms: &[DataTerm]) -> Result<Self> {
        let (model, curvature) = (setup.model, Curvature::of(setup.model)?);
        let is_nonnegative = model.operator().is_nonnegative();
        // A large volume has no room for a further sinogram, unless its likelihood needs one.
        let has_room = !model.is_large() || model.has_local_curvature()?;
        let is_diagonal = match setup.get(PRECONDITIONER) {
            Some(kind) => kind != Preconditioner::None,
            None => is_nonnegative && has_room,
        };
        let (mut tau, mut sigma) = if is_diagonal && model.fidelity.function.is_separable() {
            diagonal(setup, terms, &curvature)?
        } else {
            (Step::from(1.0), scalar(terms, is_nonnegative && model.is_large())?)
        };

        let mut stiffness = 0.0;
        for (term, sigma) in terms.iter().zip(&sigma) {
            let sum = curvature.of_term(term)?.sum_zip(sigma, |curvature, sigma| curvature / sigma);
            stiffness += sum / model.data.values().len() as f64;
        }
        tau.size = inverse(stiffness);
        sigma.iter_mut().for_each(|sigma| sigma.size /= tau.size);
        Ok(Self { tau, sigma })
    }

    /// Halves the longest steps, which are those of pixels that the data hardly sees. They fill such
    /// pixels quickly, but they slow a prox that iterates.
    pub fn shorten_longest(&mut self) {
        if let Some(d) = self.tau.diagonal.as_mut().map(Cow::to_mut) {
            let longest = (0.5 * d.max_abs()).max(NEARLY_EVEN);
            d.values_mut().iter_mut().for_each(|d| *d = d.min(longest));
        }
    }
}

/// σᵢ = 1/‖Kᵢ‖², or 1/max(KᵢKᵢᵀ1) if that bound will do.
fn scalar(terms: &[DataTerm], by_sums: bool) -> Result<Vec<Step<'static>>> {
    let load = |DataTerm { a: k, .. }: &DataTerm| match by_sums {
        true => Ok(f64::from(k.uncounted().forward(k.column_sums()?)?.max_abs())),
        false => Ok(k.norm()?.powi(2)),
    };
    let loads = terms.iter().map(load).collect::<Result<Vec<f64>>>()?;
    let least = f64::from(SHORTEST_RAY).powi(2) * loads.iter().copied().fold(0.0, f64::max);
    Ok(loads.into_iter().map(|load| inverse(load.max(least)).into()).collect())
}

/// ```text
/// d  ∝ 1/KᵀCK1,    with C the fidelity's curvature
/// σᵢ = u/KᵢdKᵢᵀu,    with u = 1/Kᵢ1, so that a weight on a measurement changes only its own σ
/// ```
fn diagonal(
    setup: &Setup,
    terms: &[DataTerm],
    curvature: &Curvature,
) -> Result<(Step<'static>, Vec<Step<'static>>)> {
    let (whole, rays) = (setup.data(), setup.model.row_sums()?);
    let longest = Some(rays.max_abs()).filter(|&longest| longest > 0.0).unwrap_or(1.0);
    let sums = whole.a.uncounted().adjoint(curvature.of_term(&whole)? * (&*rays / longest))?;
    let d = pixel_steps(sums);

    let sigma = |term: &DataTerm| {
        let (k, lengths) = (term.a.uncounted(), rays.select_rows(term.views()));
        let lengths = (term.a.zeros() + &lengths / longest).map(|r| r.max(SHORTEST_RAY)).eval();
        let mut spread = k.adjoint(1.0 / longest / &lengths)?;
        d.iter().for_each(|d| spread *= d);
        let loads = (k.forward(spread)? / longest).map(|load| load.max(SHORTEST_RAY)) * lengths;
        Ok(Step::diagonal(inverse(f64::from(longest).powi(2)), (1.0 / loads).eval()))
    };
    let sigma = terms.iter().map(sigma).collect::<Result<_>>()?;
    Ok((Step { size: 1.0, diagonal: d.map(Cow::Owned) }, sigma))
}

/// The mean of these curvatures over each, unless they are nearly even.
fn pixel_steps(sums: Array) -> Option<Array> {
    let mean = (sums.sum() / sums.image().len() as f64) as f32;
    let d = extended_past_image((mean / sums.zip(LEAST_CURVATURE * mean, f32::max)).eval());
    (mean.is_normal() && d.max_abs() * (1.0 / &d).max_abs() >= NEARLY_EVEN).then_some(d)
}

/// D″ of each measurement near the solution, as the data suggests.
struct Curvature {
    fidelity: Fidelity,
    typical: f32,
}

impl Curvature {
    fn of(model: &Model) -> Result<Self> {
        Ok(Self { fidelity: model.objective().fidelity, typical: model.curvature()? as f32 })
    }

    fn of_term(&self, term: &DataTerm) -> Result<Array> {
        let (zeros, typical) = (term.a.zeros(), self.typical);
        Ok(match self.fidelity {
            Fidelity::Kl => {
                (1.0 / (zeros + &*term.v()).zip(LEAST_COUNT / typical, f32::max)).eval()
            }
            Fidelity::Transmission => {
                (zeros + &*term.v()).zip(LEAST_COUNT * typical, f32::max).eval()
            }
            _ => term.curvatures()?.unwrap_or_else(|| (zeros + typical).eval()),
        })
    }
}
