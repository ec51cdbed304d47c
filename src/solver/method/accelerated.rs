//! The universal scheme that accelerates any variance-reduced estimator.

use super::prelude::*;

pub(crate) const ACCELERATED: Algorithm = Algorithm::new("accelerated", "Accelerated scheme", Family::Accelerated, build)
.summary("Couples a fast sequence with a slow average, around any variance-reduced estimator.")
.rule(&[r"\eta_k = \frac{2}{k + 2}, \quad x^{k+1} = \eta_k z^k + (1 - \eta_k) y^k", r"z^{k+1} = \operatorname{prox}_{(\tau/\eta_k) g}(z^k - \tfrac{\tau}{\eta_k} \tilde\nabla h(x^{k+1}))", r"y^{k+1} = \eta_k z^{k+1} + (1 - \eta_k) y^k"])
.condition("A rate of 1/k² is proven for very short steps. The default τ is the estimator's over n, and k restarts every 20 passes.")
.memory("The estimator's, and three more images.")
.source("Driggs, Ehrhardt and Schönlieb (2022)")
.needs(&[Need::SmoothData, Need::Objective])
.takes(&[&ESTIMATED, &STEPPED, &PROX_ITERATIONS])
.presets(&[Name(ESTIMATOR.key, "svrg")]);

struct Accelerated {
    h: Gradient,
    g: Proximal,
    tau: f32,
    k: usize,
    /// Iterations between restarts. An estimator's errors build up in z as η shrinks.
    period: usize,
    y: Array,
    z: Array,
}

impl Solver for Accelerated {
    /// ```text
    /// η  = 2/(k + 2)
    /// x  = ηz + (1 − η)y
    /// z⁺ = prox_(τ/η)g(z − (τ/η)∇̃h(x))
    /// y⁺ = ηz⁺ + (1 − η)y
    /// ```
    fn step(&mut self) -> Result<()> {
        let Self { h, g, tau, k, period, y, z } = &*self;
        let eta = 2.0 / (*k as f32 + 2.0);
        let x = (eta * z + (1.0 - eta) * y).eval();
        let z_new = g.prox(z - tau / eta * h.gradient(&x)?, tau / eta)?;
        let y_new = (eta * &z_new + (1.0 - eta) * y).eval();
        (self.y, self.z, self.k) = (y_new, z_new, (k + 1) % period);
        if self.k == 0 {
            self.z.set(&self.y);
        }
        Ok(())
    }

    fn x(&self) -> &Array {
        &self.y
    }
}

fn build(setup: &Setup) -> Built {
    let (h, g) = setup.gradient_and_prox()?;
    // Momentum turns an estimate's lag into growing oscillations.
    let lags = h.estimator.is_some_and(|entry| entry.lags);
    let theory = h.theory_step() / (h.n as f32).powi(if lags { 2 } else { 1 });
    let tau = setup.step(theory);
    h.flag_step(setup, tau / theory, 1.0);
    let period = if h.n == 1 { usize::MAX } else { 20 * h.n };
    Ok(Box::new(Accelerated { h, g, tau, k: 0, period, y: setup.x0(), z: setup.x0() }))
}
