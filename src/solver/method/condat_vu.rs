//! The method of Condat and Vũ.

use super::part::three_term::{THREE_TERM, ThreeTerm};
use super::prelude::*;

pub(super) const CONDAT_VU: Algorithm = Algorithm {
    name: "condat-vu",
    label: "Condat–Vũ",
    summary: "PDHG with a gradient step on the data, so that TV needs no inner iterations.",
    rule: &[
        r"x^{k+1} = \operatorname{prox}_{\tau g}(x^k - \tau \nabla h(x^k) - \tau A^\top y^k)",
        r"y^{k+1} = \operatorname{prox}_{\sigma f^*}(y^k + \sigma A (2 x^{k+1} - x^k))",
    ],
    condition: "τ(σ‖A‖² + L/2) < 1. The default is τ = 1/L.",
    source: "Condat (2013); Vũ (2013)",
    build,
    ..THREE_TERM
};

struct CondatVu {
    terms: ThreeTerm,
    x: Vec<f32>,
    x_bar: Vec<f32>,
    gradient: Vec<f32>,
}

impl Solver for CondatVu {
    fn step(&mut self) {
        let Self { terms, x, x_bar, gradient } = self;
        terms.h.gradient(x, gradient);
        swap(x, x_bar);
        terms.descend(x_bar, gradient, x);
        blend(-1.0, x_bar, [(2.0, x)]);
        terms.ascend(x_bar);
    }

    fn x(&self) -> &[f32] {
        &self.x
    }

    fn projection(&mut self) -> Option<&[f32]> {
        self.terms.h.projection(&self.x)
    }
}

fn build(setup: &Setup) -> Box<dyn Solver> {
    let terms = ThreeTerm::new(setup, 0.5);
    setup.flag_excess(
        "τ(σ‖A‖² + L/2)",
        terms.product() + f64::from(0.5 * terms.tau / terms.h.theory_step()),
    );
    Box::new(CondatVu { terms, x: setup.x0(), x_bar: setup.zeros(), gradient: setup.zeros() })
}
