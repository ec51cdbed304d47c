//! FISTA, and Nesterov's method, which is FISTA with the regulariser in h.

use super::backtracking::Backtracking;
use super::part::momentum::Sequence;
use super::prelude::*;
use crate::operator::norm::probe;

pub(super) const FISTA: Algorithm = Algorithm {
    name: "fista",
    label: "FISTA",
    family: Family::Gradient,
    summary: "Proximal gradient with Nesterov's momentum.",
    rule: &[
        r"t_{k+1} = \frac{1 + \sqrt{1 + 4 t_k^2}}{2}, \quad \tilde x^k = x^k + \frac{t_k - 1}{t_{k+1}} (x^k - x^{k-1})",
        r"x^{k+1} = \operatorname{prox}_{\tau g}(\tilde x^k - \tau \nabla h(\tilde x^k))",
    ],
    condition: "τ ≤ 1/L. The objective falls like 1/k². With an estimator, the momentum is held to ½.",
    memory: "A few images and sinograms.",
    source: "Beck and Teboulle (2009); Chambolle and Dossal (2015); O'Donoghue and Candès (2015)",
    needs: &[Need::SmoothData],
    takes: &[
        ESTIMATED,
        STEPPED,
        &[MOMENTUM, RESTART, BACKTRACKING, PRECONDITIONER, PROX_ITERATIONS],
    ],
    presets: &[],
    build: |setup| match setup.flag(BACKTRACKING) {
        true => Box::new(Backtracking::new(setup)),
        false => build(setup, Gradient::of_data(setup), Sequence::from_settings(setup)),
    },
};

pub(super) const NAG: Algorithm = Algorithm {
    name: "nag",
    label: "Nesterov",
    summary: "Gradient descent that takes its gradient a little way ahead.",
    rule: &[FISTA.rule[0], r"x^{k+1} = \tilde x^k - \tau \nabla \Phi(\tilde x^k)"],
    source: "Nesterov (1983)",
    needs: &[Need::SmoothData, Need::SmoothPrior],
    takes: &[ESTIMATED, STEPPED, &[MOMENTUM, RESTART, PRECONDITIONER]],
    build: |setup| build(setup, Gradient::of_all(setup), Sequence::from_settings(setup)),
    ..FISTA
};

pub(super) const NAG_SC: Algorithm = Algorithm {
    name: "nag-sc",
    label: "Nesterov, strongly convex",
    summary: "Nesterov's method with its momentum set by the condition number.",
    rule: &[
        r"\tilde x^k = x^k + \frac{1 - \sqrt{\mu\tau}}{1 + \sqrt{\mu\tau}} (x^k - x^{k-1})",
        NAG.rule[1],
    ],
    condition: "τ ≤ 1/L and μ-strong convexity. The error shrinks by 1 − √(μ/L) in each step.",
    source: "Nesterov (2004)",
    takes: &[ESTIMATED, STEPPED, &[STRONG_CONVEXITY]],
    build: |setup| {
        let h = Gradient::of_all(setup);
        let mu = setup.number(STRONG_CONVEXITY).unwrap_or_else(|| least_curvature(setup, &h));
        let momentum = Sequence::strongly_convex(mu * setup.step(h.theory_step()));
        build(setup, h, momentum)
    },
    ..NAG
};

struct Fista {
    h: Gradient,
    g: Proximal,
    steps: Steps,
    momentum: Sequence,
    x: Vec<f32>,
    x_before: Vec<f32>,
    /// x̃
    ahead: Vec<f32>,
    gradient: Vec<f32>,
}

impl Solver for Fista {
    fn step(&mut self) {
        let Self { h, g, steps, momentum, x, x_before, ahead, gradient } = self;
        let a = momentum.next();
        set(ahead, [(1.0 + a, x), (-a, x_before)]);
        h.gradient_ahead(ahead, x, a, gradient);
        let tau = steps.next(h, ahead, gradient);
        swap(x, x_before);
        x.copy_from_slice(ahead);
        tau.descend(x, gradient);
        g.prox(x, tau);
        momentum.restart_if_uphill(x_before, ahead, x);
    }

    fn x(&self) -> &[f32] {
        &self.x
    }

    fn projection(&mut self) -> Option<&[f32]> {
        self.h.projection(&self.x)
    }
}

fn build(setup: &Setup, h: Gradient, mut momentum: Sequence) -> Box<dyn Solver> {
    if !h.is_exact() && h.n > 1 {
        // Full momentum would sum an estimator's errors without limit.
        momentum.ceiling = momentum.ceiling.min(0.5);
        setup.meter.note(
            "With an estimator the momentum is held to ½. Katyusha accelerates fully.".to_owned(),
        );
    }
    let (g, steps) = (h.remainder(setup), Steps::new(setup, &h, 1.0));
    Box::new(Fista {
        h,
        g,
        steps,
        momentum,
        x: setup.x0(),
        x_before: setup.x0(),
        ahead: setup.zeros(),
        gradient: setup.zeros(),
    })
}

/// A guess at μ: Tikhonov's weight, which is a true bound, or else the curvature that is left along
/// a random direction after descent has removed its steep parts.
fn least_curvature(setup: &Setup, h: &Gradient) -> f32 {
    let prior = setup.model.objective().prior;
    if prior.active() == Regulariser::Tikhonov {
        return prior.weight;
    }
    let (data, tau) = (setup.data(), inverse(setup.data().norm().powi(2)));
    let (mut x, mut z) = (probe(setup.start.len()), vec![0.0; data.len()]);
    let mut gradient = x.clone();
    let mut quotient = 0.0;
    for _ in 0..30 {
        data.project_unmetered(&x, &mut z);
        data.backproject_unmetered(&z, &mut gradient);
        quotient = (dot(&z, &z) / dot(&x, &x)) as f32 * tau;
        add(&mut x, [(-0.9 * tau, &gradient)]);
    }
    let mu = quotient.max(1e-4) * h.data_lipschitz as f32;
    setup
        .meter
        .note(format!("μ is guessed as {mu:.2e}. Give `strong_convexity` for the theory's rate."));
    mu
}
