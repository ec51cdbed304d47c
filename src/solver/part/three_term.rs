//! The split that the three-term methods share: the data in h, the regularisers in f∘A and the bounds in g.

use super::balance::RHO;
use crate::error::Result;
use crate::problem::{LinearMap, Outer, Proximal, inverse};
use crate::solver::gradient::Gradient;
use crate::solver::parameter::DUAL_STEP;
use crate::solver::setup::Setup;

pub(crate) struct ThreeTerm {
    pub a: LinearMap,
    pub f: Outer,
    pub g: Proximal,
    pub h: Gradient,
    pub tau: f32,
    pub sigma: f32,
}

impl ThreeTerm {
    /// Sets σ so that στ‖A‖² is `share` of its limit.
    pub fn new(setup: &Setup, share: f64) -> Result<Self> {
        let (h, a, f) = setup.gradient_and_composite()?;
        Self::from_terms(setup, (a, f), setup.bounds(), h, share)
    }

    pub fn from_terms(
        setup: &Setup,
        (a, f): (LinearMap, Outer),
        g: Proximal,
        h: Gradient,
        share: f64,
    ) -> Result<Self> {
        let (norm, theory) = (a.norm()?, h.theory_step());
        let allowed = |sigma: f32| inverse(f64::from(sigma) * norm * norm / (RHO * share));
        let given = setup.get(DUAL_STEP).filter(|_| !a.is_empty());
        let tau = setup.step(given.map_or(theory, |sigma| allowed(sigma).min(theory)));
        h.flag_step(setup, tau / theory, 2.0);
        Ok(Self { a, f, g, h, tau, sigma: setup.dual_step(tau, norm, RHO * share) })
    }

    /// στ‖A‖²
    pub fn product(&self) -> Result<f64> {
        Ok(f64::from(self.sigma) * f64::from(self.tau) * self.a.norm()?.powi(2))
    }

    /// Flags a product στ‖A‖² above `limit`.
    pub fn within(self, setup: &Setup, limit: f64) -> Result<Self> {
        setup.flag_excess("The product στ", self.product()? / limit);
        Ok(self)
    }
}
