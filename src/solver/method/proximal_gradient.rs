//! Proximal gradient descent. With an estimator in place of the gradient it is also SGD, SAGA, SVRG
//! and the rest: see `stochastic.rs` for their entries.

use super::line_search::LineSearch;
use super::prelude::*;

pub(super) const PGD: Algorithm = Algorithm {
    name: "pgd",
    label: "PGD",
    family: Family::Gradient,
    summary: "Proximal gradient descent: a gradient step on the data, then the regulariser's prox.",
    rule: &[r"x^{k+1} = \operatorname{prox}_{\tau g}(x^k - \tau \nabla h(x^k))"],
    condition: "τ < 2/L; the default is 1/L. The objective falls like 1/k.",
    memory: "A few images and sinograms.",
    source: "Combettes and Wajs (2005)",
    needs: &[Need::SmoothData],
    takes: &[ESTIMATED, STEPPED, &[STEP_RULE, DECAY, PRECONDITIONER, PROX_ITERATIONS]],
    presets: &[],
    build: |setup| build(setup, false),
};

pub(super) const GD: Algorithm = Algorithm {
    name: "gd",
    label: "Gradient descent",
    summary: "Steps down the gradient of the whole objective, and clips to any bounds.",
    rule: &[r"x^{k+1} = x^k - \tau \nabla \Phi(x^k)"],
    source: "Cauchy (1847)",
    needs: &[Need::SmoothData, Need::SmoothPrior],
    takes: &[ESTIMATED, STEPPED, &[STEP_RULE, DECAY, PRECONDITIONER]],
    build: |setup| build(setup, true),
    ..PGD
};

pub(super) const LANDWEBER: Algorithm = Algorithm {
    name: "landweber",
    label: "Landweber",
    family: Family::Classical,
    summary: "Gradient descent on the misfit alone. Stopping early is its regulariser.",
    rule: &[r"x^{k+1} = x^k + \tau K^\top (v - K x^k)"],
    condition: "τ < 2/‖K‖². It tends to a least-squares solution, noise and all.",
    source: "Landweber (1951)",
    needs: &[Need::LeastSquares, Need::NoPrior],
    takes: &[STEPPED],
    ..GD
};

struct ProximalGradient {
    h: Gradient,
    g: Proximal,
    steps: Steps,
    x: Vec<f32>,
    gradient: Vec<f32>,
}

impl Solver for ProximalGradient {
    fn step(&mut self) {
        let Self { h, g, steps, x, gradient } = self;
        h.gradient(x, gradient);
        let tau = steps.next(h, x, gradient);
        tau.descend(x, gradient);
        g.prox(x, tau);
    }

    fn x(&self) -> &[f32] {
        &self.x
    }

    fn projection(&mut self) -> Option<&[f32]> {
        self.h.projection(&self.x)
    }
}

/// `smooth` puts the regulariser in h.
fn build(setup: &Setup, smooth: bool) -> Box<dyn Solver> {
    if setup.choice(STEP_RULE, Rule::Constant).searches() {
        return Box::new(LineSearch::new(setup, smooth));
    }
    let h = if smooth { Gradient::of_all(setup) } else { Gradient::of_data(setup) };
    let (g, steps) = (h.remainder(setup), Steps::new(setup, &h, 2.0));
    Box::new(ProximalGradient { h, g, steps, x: setup.x0(), gradient: setup.zeros() })
}
