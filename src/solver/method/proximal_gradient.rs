//! Proximal gradient descent. With an estimator in place of the gradient it is also SGD, SAGA, SVRG
//! and the rest: see `stochastic.rs` for their entries.

use super::line_search::LineSearch;
use super::prelude::*;
use crate::solver::part::steps::{Rule, Steps};

/// An entry for this scheme, whose presets will say what sets it apart.
pub(super) const fn entry(name: &'static str, label: &'static str, family: Family) -> Algorithm {
    Algorithm::new(name, label, family, |setup| build(setup, Join::WithoutProx))
        .needs(&[Need::SmoothData])
        .takes(&[&ESTIMATED, &STEPPED, &STEP_RULE, &DECAY, &PRECONDITIONER, &PROX_ITERATIONS])
}

pub(crate) const PGD: Algorithm = entry("pgd", "PGD", Family::Gradient)
    .summary("Proximal gradient descent: a gradient step on the data, then the regulariser's prox.")
    .rule(&[r"x^{k+1} = \operatorname{prox}_{\tau g}(x^k - \tau \nabla h(x^k))"])
    .condition("τ < 2/L; the default is 1/L. The objective falls like 1/k.")
    .memory("A few images and sinograms.")
    .source("Combettes and Wajs (2005)");

pub(crate) const GD: Algorithm =
    Algorithm::new("gd", "Gradient descent", Family::Gradient, |setup| {
        build(setup, Join::AllSmooth)
    })
    .summary("Steps down the gradient of the whole objective, and clips to any bounds.")
    .rule(&[r"x^{k+1} = x^k - \tau \nabla \Phi(x^k)"])
    .condition(PGD.condition)
    .memory(PGD.memory)
    .source("Cauchy (1847)")
    .needs(&[Need::SmoothData, Need::SmoothPrior])
    .takes(&[&ESTIMATED, &STEPPED, &STEP_RULE, &DECAY, &PRECONDITIONER]);

pub(crate) const LANDWEBER: Algorithm =
    Algorithm::new("landweber", "Landweber", Family::Classical, |setup| {
        build(setup, Join::AllSmooth)
    })
    .summary("Gradient descent on the misfit alone. Stopping early is its regulariser.")
    .rule(&[r"x^{k+1} = x^k + \tau K^\top (v - K x^k)"])
    .condition("τ < 2/‖K‖². It tends to a least-squares solution, noise and all.")
    .memory(PGD.memory)
    .source("Landweber (1951)")
    .needs(&[Need::LeastSquares, Need::NoPrior])
    .takes(&[&STEPPED]);

struct ProximalGradient {
    h: Gradient,
    g: Proximal,
    steps: Steps,
    x: Array,
}

impl Solver for ProximalGradient {
    /// ```text
    /// ∇̃  = ∇̃h(x), with τ by the step rule
    /// x⁺ = prox_τg(x − τ∇̃)
    /// ```
    fn step(&mut self) -> Result<()> {
        let Self { h, g, steps, x } = &*self;
        let (tau, gradient) = steps.next(x, h.gradient(x)?)?;
        self.x = g.prox(x - &tau * gradient, &tau)?;
        Ok(())
    }

    fn x(&self) -> &Array {
        &self.x
    }

    fn projection(&mut self) -> Result<Option<Array>> {
        self.h.projection(&self.x)
    }
}

fn build(setup: &Setup, join: Join) -> Built {
    if setup.get(STEP_RULE).is_some_and(Rule::searches) {
        return Ok(Box::new(LineSearch::new(setup, join)?));
    }
    let h = Gradient::new(setup, join)?;
    let (g, steps) = (h.remainder(setup)?, Steps::new(setup, &h, 2.0)?);
    Ok(Box::new(ProximalGradient { h, g, steps, x: setup.x0() }))
}
