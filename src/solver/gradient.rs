//! h, the term that is used through its gradient: the data, and the regulariser where it goes with it.

use super::Setup;
use super::estimator::{Estimate, Estimator, Full, Sampled};
use super::parameter::ESTIMATOR;
use crate::function::SmoothPrior;
use crate::problem::Proximal;

pub(crate) struct Gradient<E: ?Sized = dyn Estimator> {
    pub kind: Estimate,
    /// The number of subsets.
    pub n: usize,
    /// L, or n L_max with subsets, of the data term.
    pub data_lipschitz: f64,
    pub prior: Option<SmoothPrior>,
    estimator: Box<E>,
}

impl Gradient {
    /// h = the data term, by the run's estimator. A regulariser that has no prox joins it.
    pub fn of_data(setup: &Setup) -> Self {
        Self::new(setup, setup.prior_without_prox())
    }

    /// h = the data term, by the run's estimator, and the smooth regulariser.
    pub fn of_all(setup: &Setup) -> Self {
        Self::new(setup, setup.smooth_prior())
    }

    fn new(setup: &Setup, prior: Option<SmoothPrior>) -> Self {
        match setup.choice(ESTIMATOR, Estimate::Full) {
            Estimate::Full => {
                let Gradient { kind, n, data_lipschitz, prior, estimator } =
                    Gradient::exact(setup, prior);
                Self { kind, n, data_lipschitz, prior, estimator }
            }
            kind => {
                let subsets = Sampled::new(setup);
                let (n, data_lipschitz) = (subsets.terms.len(), subsets.lipschitz);
                Self { kind, n, data_lipschitz, prior, estimator: kind.build(setup, subsets) }
            }
        }
    }
}

impl Gradient<Full> {
    /// The exact gradient, for methods that also need h's value.
    pub fn exact(setup: &Setup, prior: Option<SmoothPrior>) -> Self {
        let data_lipschitz = setup.data().lipschitz();
        Self {
            kind: Estimate::Full,
            n: 1,
            data_lipschitz,
            prior,
            estimator: Box::new(Full::new(setup)),
        }
    }

    /// h(x)
    pub fn value(&mut self, x: &[f32]) -> f64 {
        self.estimator.value(x) + self.prior.as_mut().map_or(0.0, |prior| prior.value(x))
    }
}

impl<E: Estimator + ?Sized> Gradient<E> {
    /// out ← ∇̃h(x)
    pub fn gradient(&mut self, x: &[f32], out: &mut [f32]) {
        self.estimator.estimate(x, out);
        self.add_prior(x, out);
    }

    /// out ← ∇̃h(ahead), where ahead = x + a(x − the x of the last call).
    pub fn gradient_ahead(&mut self, ahead: &[f32], x: &[f32], a: f32, out: &mut [f32]) {
        self.estimator.estimate_ahead(ahead, x, a, out);
        self.add_prior(ahead, out);
    }

    fn add_prior(&mut self, x: &[f32], out: &mut [f32]) {
        if let Some(prior) = &mut self.prior {
            prior.add_gradient(x, out);
        }
    }

    pub fn projection(&mut self, x: &[f32]) -> Option<&[f32]> {
        self.estimator.projection(x)
    }

    pub fn is_exact(&self) -> bool {
        self.kind == Estimate::Full
    }

    pub fn theory_step(&self) -> f32 {
        self.kind.theory_step(self.data_lipschitz, self.prior.as_ref())
    }

    /// The run's τ, flagged if it is past the limit, which for the exact gradient is `limit`/L.
    pub fn step(&self, setup: &Setup, limit: f64) -> f32 {
        let tau = setup.step(self.theory_step());
        self.flag_step(setup, tau / self.theory_step(), limit);
        tau
    }

    pub fn flag_step(&self, setup: &Setup, times_the_theory: f32, limit: f64) {
        let limit = if matches!(self.kind, Estimate::Full | Estimate::Sgd | Estimate::Growing) {
            limit
        } else {
            1.0
        };
        setup.flag_excess("The step", f64::from(times_the_theory) / limit);
    }

    /// g: whatever of the regulariser and the bounds is not in h.
    pub fn remainder(&self, setup: &Setup) -> Proximal {
        if self.prior.is_some() {
            setup.bounds()
        } else {
            setup.prior_and_bounds(self.prox_iterations())
        }
    }

    /// Short steps move the prox's argument little, so its warm start needs fewer iterations.
    /// What counts is then their number in a pass, and more than 120 gain next to nothing.
    pub fn prox_iterations(&self) -> usize {
        if self.is_exact() { 20 } else { 120usize.div_ceil(self.n).clamp(2, 5) }
    }
}
