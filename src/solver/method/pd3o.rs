//! The primal–dual three-operator method.

use super::part::three_term::{THREE_TERM, ThreeTerm};
use super::prelude::*;

pub(super) const PD3O: Algorithm = Algorithm {
    name: "pd3o",
    label: "PD3O",
    summary: "Condat–Vũ with a correction that lets both steps be as long as they could be alone.",
    rule: &[
        r"x^{k+1} = \operatorname{prox}_{\tau g}(x^k - \tau \nabla h(x^k) - \tau A^\top y^k)",
        r"\bar x^{k+1} = 2 x^{k+1} - x^k + \tau (\nabla h(x^k) - \nabla h(x^{k+1}))",
        r"y^{k+1} = \operatorname{prox}_{\sigma f^*}(y^k + \sigma A \bar x^{k+1})",
    ],
    source: "Yan (2018); with estimators, Salim, Condat, Mishchenko and Richtárik (2022)",
    build: |setup| {
        let terms = ThreeTerm::new(setup, 1.0).within(setup, 1.0);
        Box::new(Pd3o {
            terms,
            x: setup.x0(),
            x_bar: setup.zeros(),
            gradient: setup.zeros(),
            started: false,
        })
    },
    ..THREE_TERM
};

struct Pd3o {
    terms: ThreeTerm,
    x: Vec<f32>,
    x_bar: Vec<f32>,
    gradient: Vec<f32>,
    started: bool,
}

impl Solver for Pd3o {
    /// The box, begun at its gradient: x̄ and y of one iteration wait for the next, which needs
    /// ∇h(xᵏ⁺¹) anyway. The iterates are the same, and each costs one gradient.
    fn step(&mut self) {
        let Self { terms, x, x_bar, gradient, started } = self;
        let tau = terms.tau;
        terms.h.gradient(x, gradient);
        if replace(started, true) {
            add(x_bar, [(2.0, x), (-tau, gradient)]);
            terms.ascend(x_bar);
        }
        swap(x, x_bar);
        terms.descend(x_bar, gradient, x);
        blend(-1.0, x_bar, [(tau, gradient)]);
    }

    fn x(&self) -> &[f32] {
        &self.x
    }

    fn projection(&mut self) -> Option<&[f32]> {
        self.terms.h.projection(&self.x)
    }
}
