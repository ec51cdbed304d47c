//! The proximal point algorithm, and Catalyst, which accelerates it around a stochastic inner solver.

use super::part::momentum::{Momentum, Sequence};
use super::prelude::*;

pub(super) const PPA: Algorithm = Algorithm {
    name: "ppa",
    label: "Proximal point",
    family: Family::Gradient,
    summary: "The implicit step: the prox of the whole objective, found by an inner solver.",
    rule: &[r"x^{k+1} = \operatorname{prox}_{\tau \Phi}(x^k)"],
    condition: "Any τ > 0, if the inner solves are good enough. The default is 25/L, with 15 inner steps.",
    memory: "A few images and sinograms.",
    source: "Martinet (1970); Rockafellar (1976)",
    needs: &[Need::SmoothData, Need::Objective],
    takes: &[ESTIMATED, STEPPED, &[INNER_ITERATIONS, PROX_ITERATIONS]],
    presets: &[],
    build: |setup| build(setup, 0.0),
};

pub(super) const CATALYST: Algorithm = Algorithm {
    name: "catalyst",
    label: "Catalyst",
    family: Family::Accelerated,
    summary: "Momentum around any solver: each outer step is a short run on a better-conditioned problem.",
    rule: &[
        r"x^{k+1} \approx \operatorname{prox}_{\tau \Phi}(y^k)",
        r"y^{k+1} = x^{k+1} + a_k (x^{k+1} - x^k)",
    ],
    condition: "The inner solves must be good enough. Each takes one pass here, and the momentum restarts when it points uphill.",
    memory: "The estimator's, and three more images.",
    source: "Lin, Mairal and Harchaoui (2015)",
    presets: &[Name(ESTIMATOR, "saga")],
    build: |setup| build(setup, 1.0),
    ..PPA
};

struct ProximalPoint {
    h: Gradient,
    g: Proximal,
    tau: f32,
    momentum: Sequence,
    x: Vec<f32>,
    x_before: Vec<f32>,
    /// y
    centre: Vec<f32>,
    inner: Inner,
}

/// Proximal gradient on Φ + ‖· − y‖²/2τ.
struct Inner {
    step: f32,
    iterations: usize,
    momentum: Sequence,
    before: Vec<f32>,
    gradient: Vec<f32>,
}

impl Solver for ProximalPoint {
    fn step(&mut self) {
        let Self { h, g, tau, momentum, x, x_before, centre, inner } = self;
        let a = momentum.next();
        set(centre, [(1.0 + a, x), (-a, x_before)]);
        swap(x, x_before);
        inner.prox(h, g, *tau, centre, x);
        momentum.restart_if_uphill(x_before, centre, x);
    }

    fn x(&self) -> &[f32] {
        &self.x
    }
}

impl Inner {
    /// x ← prox of τ(h + g) at `centre`, roughly.
    fn prox(
        &mut self,
        h: &mut Gradient,
        g: &mut Proximal,
        tau: f32,
        centre: &[f32],
        x: &mut Vec<f32>,
    ) {
        let Self { step, iterations, momentum, before, gradient } = self;
        x.copy_from_slice(centre);
        momentum.reset();
        for _ in 0..*iterations {
            let a = momentum.next();
            if a > 0.0 {
                blend(-a, before, [(1.0 + a, x)]);
                swap(x, before);
            } else if h.is_exact() {
                before.copy_from_slice(x);
            }
            h.gradient(x, gradient);
            blend(1.0 - *step / tau, x, [(*step / tau, centre), (-*step, gradient)]);
            g.prox(x, *step);
        }
    }
}

fn build(setup: &Setup, momentum_ceiling: f32) -> Box<dyn Solver> {
    let h = Gradient::of_data(setup);
    // τ is as long as the inner iterations can resolve.
    let iterations = setup.count(INNER_ITERATIONS, if h.is_exact() { 15 } else { h.n });
    let reach = if h.is_exact() { (iterations as f32 / 3.0).powi(2) } else { iterations as f32 };
    let tau = setup.step(reach.max(1.0) * h.theory_step());
    let step = (h.theory_step().recip() + tau.recip()).recip();
    let momentum = Sequence::strongly_convex(if h.is_exact() { step / tau } else { 1.0 });
    let inner =
        Inner { step, iterations, momentum, before: setup.zeros(), gradient: setup.zeros() };
    let mut momentum = Sequence::new(Momentum::BeckTeboulle, momentum_ceiling > 0.0);
    momentum.ceiling = momentum_ceiling;
    let g = h.remainder(setup);
    Box::new(ProximalPoint {
        h,
        g,
        tau,
        momentum,
        x: setup.x0(),
        x_before: setup.x0(),
        centre: setup.zeros(),
        inner,
    })
}
