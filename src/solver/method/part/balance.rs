//! How primal–dual methods split the problem and balance their two steps.

use crate::problem::Model;
use crate::solver::method::prelude::*;
use crate::solver::preconditioner::{extend_past_image, floored};

choice! {
    /// Where the regulariser goes.
    pub(crate) enum Split as "split" {
        Prox = "prox", "By its prox", "In g with the bounds. TV's prox takes inner iterations.";
        Dual = "dual", "As a dual block", "In f with the data. Every step has a formula.";
    }
}

/// The regulariser as a dual block, if the run puts it there, and g.
pub(crate) fn split(
    setup: &Setup,
    prox_iterations: usize,
) -> (Option<Box<dyn Composite>>, Proximal) {
    match setup.choice(SPLIT, Split::Prox) {
        Split::Prox => (None, setup.prior_and_bounds(prox_iterations)),
        Split::Dual => (setup.prior_term(), setup.bounds()),
    }
}

/// ρ: keeps στ‖A‖² strictly below its limit.
pub(crate) const RHO: f64 = 0.99;

/// The fidelity's typical curvature: the size of a dual variable over that of the data.
pub(crate) fn curvature(model: &Model) -> f64 {
    let data = &model.misfit().data;
    let mean = Some(crate::vector::sum_pairs(data, data, |v, _| v.abs()) / data.len() as f64)
        .filter(|&mean| mean > 0.0);
    match model.objective().fidelity {
        Fidelity::LeastSquares | Fidelity::Amplitude => 1.0,
        Fidelity::Absolute | Fidelity::Kl => mean.unwrap_or(1.0).recip(),
        Fidelity::Transmission => mean.unwrap_or(1.0),
    }
}

/// γ, in σ = γρ/‖K‖ and τ = 1/(γ‖K‖).
///
/// The paper's γ = 1 suits least squares in pixel units. It is kept wherever it gives a σ between a
/// thousandth of the fidelity's curvature and all of it, so that no choice of units stalls a run.
/// KL and the absolute misfit have duals of size 1, so for them γ is 1 over a typical pixel.
pub(crate) fn gamma(setup: &Setup, norm: f64) -> f64 {
    setup.number(GAMMA).map(f64::from).unwrap_or_else(|| match setup.model.objective().fidelity {
        Fidelity::Absolute | Fidelity::Kl => f64::from(setup.model.typical_value()).recip(),
        _ if norm > 0.0 => curvature(setup.model) * norm * norm.recip().clamp(1e-3, 1.0),
        _ => 1.0,
    })
}

/// (τ, σ) with στ·`norm_squared` = ρ, unless the run gives both. `norm` sets their ratio.
pub(crate) fn steps(setup: &Setup, norm: f64, norm_squared: f64) -> (f32, f32) {
    let tau = match setup.number(DUAL_STEP) {
        Some(sigma) => inverse(f64::from(sigma) * norm_squared / RHO),
        None => inverse(gamma(setup, norm) * norm_squared / norm),
    };
    // `step_scale` lengthens τ alone, so that it can take the product past the limit.
    let sigma = setup.dual_step(setup.number(STEP).unwrap_or(tau), norm_squared.sqrt(), RHO);
    let tau = setup.step(tau);
    setup.flag_excess("The product στ", f64::from(sigma) * f64::from(tau) * norm_squared);
    (tau, sigma)
}

/// Pock and Chambolle's diagonal steps, as factors on the scalar ones: σ ∝ 1/Kᵢ1 and τ ∝ pᵢ/Kᵢᵀ1.
/// Both are empty if the run has no preconditioner.
pub(crate) struct Diagonals {
    pub primal: Vec<f32>,
    pub dual: Vec<Vec<f32>>,
}

impl Diagonals {
    /// `weight` is 1/pᵢ, and `norm_squared` the largest ‖Kᵢ‖²/pᵢ, which the scalar steps allow for.
    pub fn new(
        setup: &Setup,
        terms: &[DataTerm],
        weight: impl Fn(usize) -> f32,
        norm_squared: f64,
    ) -> Self {
        if setup.choice(PRECONDITIONER, Preconditioner::None) == Preconditioner::None {
            return Self { primal: Vec::new(), dual: vec![Vec::new(); terms.len()] };
        }
        let longest_ray = max_abs(setup.model.row_sums()).max(f32::MIN_POSITIVE);
        let mut load = vec![0f32; setup.model.grid().values()];
        let mut dual = Vec::new();
        for (i, term) in terms.iter().enumerate() {
            load.iter_mut()
                .zip(term.column_sums())
                .for_each(|(load, sum)| *load = load.max(weight(i) * sum));
            dual.push(
                setup.keep(
                    term.row_sums()
                        .iter()
                        .map(|sum| longest_ray / sum.max(0.01 * longest_ray))
                        .collect(),
                ),
            );
        }
        let pixels = load.len();
        let allowed = (norm_squared / f64::from(longest_ray)) as f32;
        let mut primal: Vec<f32> = floored(load).iter().map(|load| allowed / load).collect();
        primal.resize(setup.start.len(), 0.0);
        extend_past_image(&mut primal, pixels);
        Self { primal: setup.keep(primal), dual }
    }
}

/// A step with a diagonal from [`Diagonals`].
pub(crate) fn scaled(size: f32, diagonal: &[f32]) -> Step<'_> {
    Step { size, diagonal: (!diagonal.is_empty()).then_some(diagonal) }
}
