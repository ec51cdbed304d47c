//! The proximal point algorithm, and Catalyst, which accelerates it around a stochastic inner solver.

use super::prelude::*;
use crate::solver::part::momentum::{Momentum, Sequence};

pub(crate) const PPA: Algorithm = Algorithm::new(
    "ppa",
    "Proximal point",
    Family::Gradient,
    |setup| build(setup, 0.0),
)
.summary("The implicit step: the prox of the whole objective, found by an inner solver.")
.rule(&[r"x^{k+1} = \operatorname{prox}_{\tau \Phi}(x^k)"])
.condition(
    "Any τ > 0, if the inner solves are good enough. The default is 25/L, with 15 inner steps.",
)
.memory("A few images and sinograms.")
.source("Martinet (1970); Rockafellar (1976)")
.needs(&[Need::SmoothData, Need::Objective])
.takes(&[&ESTIMATED, &STEPPED, &INNER_ITERATIONS, &PROX_ITERATIONS]);

pub(crate) const CATALYST: Algorithm = Algorithm::new("catalyst", "Catalyst", Family::Accelerated, |setup| build(setup, 1.0))
.summary("Momentum around any solver: each outer step is a short run on a better-conditioned problem.")
.rule(&[r"x^{k+1} \approx \operatorname{prox}_{\tau \Phi}(y^k)", r"y^{k+1} = x^{k+1} + a_k (x^{k+1} - x^k)"])
.condition("The inner solves must be good enough. Each takes one pass here, and the momentum restarts when it points uphill.")
.memory("The estimator's, and three more images.")
.source("Lin, Mairal and Harchaoui (2015)")
.needs(&[Need::SmoothData, Need::Objective])
.takes(&[&ESTIMATED, &STEPPED, &INNER_ITERATIONS, &PROX_ITERATIONS])
.presets(&[Name(ESTIMATOR.key, "saga")]);

struct ProximalPoint {
    phi: Inner,
    tau: f32,
    momentum: Sequence,
    x: Array,
    x_before: Array,
}

impl Solver for ProximalPoint {
    /// ```text
    /// y  = x + a(x − x⁻),    with a = 0 unless it is Catalyst
    /// x⁺ ≈ prox_τΦ(y)
    /// ```
    fn step(&mut self) -> Result<()> {
        let Self { phi, tau, momentum, x, x_before } = &*self;
        let y = (x + momentum.next() * (x - x_before)).eval();
        let x_new = phi.prox(&y, *tau)?;
        momentum.restart_if_uphill(x, &y, &x_new);
        self.x_before = replace(&mut self.x, x_new);
        Ok(())
    }

    fn x(&self) -> &Array {
        &self.x
    }
}

/// Φ = h + g, whose prox is found by accelerated proximal gradient on Φ + ‖· − y‖²/2τ.
struct Inner {
    h: Gradient,
    g: Proximal,
    eta: f32,
    iterations: usize,
    momentum: Sequence,
}

impl Inner {
    /// ```text
    /// ũ  = u + a(u − u⁻)
    /// ∇̃  = ∇̃h(ũ) + (ũ − y)/τ
    /// u⁺ = prox_ηg(ũ − η∇̃)
    /// ```
    fn prox(&self, y: &Array, tau: f32) -> Result<Array> {
        let Self { h, g, eta, iterations, momentum } = self;
        let (mut u, mut u_before) = (y.clone(), y.clone());
        momentum.reset();
        for _ in 0..*iterations {
            let u_tilde = (&u + momentum.next() * (&u - u_before)).eval();
            let gradient = h.gradient(&u_tilde)? + tau.recip() * (&u_tilde - y);
            u_before = replace(&mut u, g.prox(&u_tilde - eta * gradient, eta)?);
        }
        Ok(u)
    }
}

fn build(setup: &Setup, momentum_ceiling: f32) -> Built {
    let (h, g) = setup.gradient_and_prox()?;
    // τ is as long as the inner iterations can resolve.
    let iterations = setup.get(INNER_ITERATIONS).unwrap_or(if h.is_exact() { 15 } else { h.n });
    let reach = if h.is_exact() { (iterations as f32 / 3.0).powi(2) } else { iterations as f32 };
    let tau = setup.step(reach.max(1.0) * h.theory_step());
    let eta = (h.theory_step().recip() + tau.recip()).recip();
    let momentum = Sequence::strongly_convex(if h.is_exact() { eta / tau } else { 1.0 });
    let phi = Inner { h, g, eta, iterations, momentum };
    let mut momentum = Sequence::new(Momentum::BeckTeboulle, momentum_ceiling > 0.0);
    momentum.ceiling = momentum_ceiling;
    Ok(Box::new(ProximalPoint { phi, tau, momentum, x: setup.x0(), x_before: setup.x0() }))
}
