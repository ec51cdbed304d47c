//! The universal scheme that accelerates any variance-reduced estimator.

use super::prelude::*;

pub(super) const ACCELERATED: Algorithm = Algorithm {
    name: "accelerated",
    label: "Accelerated scheme",
    family: Family::Accelerated,
    summary: "Couples a fast sequence with a slow average, around any variance-reduced estimator.",
    rule: &[
        r"\eta_k = \frac{2}{k + 2}, \quad x^{k+1} = \eta_k z^k + (1 - \eta_k) y^k",
        r"z^{k+1} = \operatorname{prox}_{(\tau/\eta_k) g}(z^k - \tfrac{\tau}{\eta_k} \tilde\nabla h(x^{k+1}))",
        r"y^{k+1} = \eta_k z^{k+1} + (1 - \eta_k) y^k",
    ],
    condition: "A rate of 1/k² is proven for very short steps. The default τ is the estimator's over n, and k restarts every 20 passes.",
    memory: "The estimator's, and three more images.",
    source: "Driggs, Ehrhardt and Schönlieb (2022)",
    needs: &[Need::SmoothData, Need::Objective],
    takes: &[ESTIMATED, STEPPED, &[PROX_ITERATIONS]],
    presets: &[Name(ESTIMATOR, "svrg")],
    build,
};

struct Accelerated {
    h: Gradient,
    g: Proximal,
    tau: f32,
    k: usize,
    /// Iterations between restarts. An estimator's errors build up in z as η shrinks.
    period: usize,
    x: Vec<f32>,
    y: Vec<f32>,
    z: Vec<f32>,
    gradient: Vec<f32>,
}

impl Solver for Accelerated {
    fn step(&mut self) {
        let Self { h, g, tau, k, period, x, y, z, gradient } = self;
        let eta = 2.0 / (*k as f32 + 2.0);
        set(x, [(eta, z), (1.0 - eta, y)]);
        h.gradient(x, gradient);
        add(z, [(-*tau / eta, gradient)]);
        g.prox(z, *tau / eta);
        blend(1.0 - eta, y, [(eta, z)]);
        *k = (*k + 1) % *period;
        if *k == 0 {
            z.copy_from_slice(y);
        }
    }

    #[expect(clippy::misnamed_getters, reason = "the iterate that converges is y")]
    fn x(&self) -> &[f32] {
        &self.y
    }
}

fn build(setup: &Setup) -> Box<dyn Solver> {
    let h = Gradient::of_data(setup);
    // SAG's estimate lags by a pass, and momentum turns a lag into growing oscillations.
    let theory = h.theory_step() / (h.n as f32).powi(if h.kind == Estimate::Sag { 2 } else { 1 });
    let tau = setup.step(theory);
    h.flag_step(setup, tau / theory, 1.0);
    let (g, period) = (h.remainder(setup), if h.n == 1 { usize::MAX } else { 20 * h.n });
    Box::new(Accelerated {
        h,
        g,
        tau,
        k: 0,
        period,
        x: setup.zeros(),
        y: setup.x0(),
        z: setup.x0(),
        gradient: setup.zeros(),
    })
}
