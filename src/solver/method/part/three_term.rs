//! The split that the three-term methods share: the data in h, the regulariser in f∘A and the bounds in g.

use super::balance::RHO;
use crate::solver::method::prelude::*;

/// What the entries of these methods have in common.
pub(crate) const THREE_TERM: Algorithm = Algorithm {
    family: Family::Splitting,
    condition: "τ < 2/L and στ‖A‖² < 1, each on its own. The default is τ = 1/L.",
    memory: "A few images and sinograms, and a dual image for each derivative.",
    needs: &[Need::SmoothData, Need::Objective],
    takes: &[ESTIMATED, STEPPED, &[DUAL_STEP]],
    ..crate::solver::method::proximal_gradient::PGD
};

pub(crate) struct ThreeTerm {
    pub f: Stack,
    pub g: Proximal,
    pub h: Gradient,
    pub tau: f32,
    pub sigma: f32,
    pub y: Vec<f32>,
    /// Aᵀy
    pub pull: Vec<f32>,
    ax: Vec<f32>,
}

impl ThreeTerm {
    /// Sets σ so that στ‖A‖² is `share` of its limit.
    pub fn new(setup: &Setup, share: f64) -> Self {
        Self::from_terms(setup, setup.stack(None, 1.0, [setup.prior_term()]), setup.bounds(), share)
    }

    pub fn from_terms(setup: &Setup, f: Stack, g: Proximal, share: f64) -> Self {
        let h = Gradient::of_data(setup);
        let allowed = setup
            .number(DUAL_STEP)
            .map(|sigma| inverse(f64::from(sigma) * f.norm().powi(2) / (RHO * share)));
        let tau = setup.step(
            allowed.filter(|_| f.len() > 0).map_or(h.theory_step(), |tau| tau.min(h.theory_step())),
        );
        let sigma = setup.dual_step(tau, f.norm(), RHO * share);
        h.flag_step(setup, tau / h.theory_step(), 2.0);
        let [y, ax] = [(); 2].map(|()| setup.meter.zeros(f.len()));
        Self { f, g, h, tau, sigma, y, pull: setup.zeros(), ax }
    }

    /// στ‖A‖²
    pub fn product(&self) -> f64 {
        f64::from(self.sigma) * f64::from(self.tau) * self.f.norm().powi(2)
    }

    /// Flags a product στ‖A‖² above `limit`.
    pub fn within(self, setup: &Setup, limit: f64) -> Self {
        setup.flag_excess("The product στ", self.product() / limit);
        self
    }

    /// out ← prox of τg at x − τ∇h − τAᵀy
    pub fn descend(&mut self, x: &[f32], gradient: &[f32], out: &mut [f32]) {
        set(out, [(1.0, x), (-self.tau, gradient), (-self.tau, &self.pull)]);
        self.g.prox(out, self.tau);
    }

    /// y ← prox of σf* at y + σAx
    pub fn ascend(&mut self, x: &[f32]) {
        self.f.forward(x, &mut self.ax);
        add(&mut self.y, [(self.sigma, &self.ax)]);
        self.f.prox_conjugate(&mut self.y, self.sigma.into());
        self.f.adjoint(&self.y, &mut self.pull);
    }
}
