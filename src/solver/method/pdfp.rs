//! The primal–dual fixed-point method, and Loris and Verhoeven's, which is PDFP with g = 0.

use super::part::three_term::{THREE_TERM, ThreeTerm};
use super::prelude::*;

pub(super) const PDFP: Algorithm = Algorithm {
    name: "pdfp",
    label: "PDFP",
    summary: "Takes a trial step, updates the dual from it, and takes the step again.",
    rule: &[
        r"\hat x = \operatorname{prox}_{\tau g}(x^k - \tau \nabla h(x^k) - \tau A^\top y^k)",
        r"y^{k+1} = \operatorname{prox}_{\sigma f^*}(y^k + \sigma A \hat x)",
        r"x^{k+1} = \operatorname{prox}_{\tau g}(x^k - \tau \nabla h(x^k) - \tau A^\top y^{k+1})",
    ],
    source: "Chen, Huang and Zhang (2016)",
    build: |setup| build(setup, ThreeTerm::new(setup, 1.0)),
    ..THREE_TERM
};

pub(super) const LORIS_VERHOEVEN: Algorithm = Algorithm {
    name: "loris-verhoeven",
    label: "Loris–Verhoeven",
    summary: "The predictor–corrector for a smooth term and a composite one. Any bounds join the composite.",
    rule: &[
        r"y^{k+1} = \operatorname{prox}_{\sigma f^*}(y^k + \sigma A (x^k - \tau \nabla h(x^k) - \tau A^\top y^k))",
        r"x^{k+1} = x^k - \tau \nabla h(x^k) - \tau A^\top y^{k+1}",
    ],
    source: "Loris and Verhoeven (2011)",
    build: |setup| {
        let f = setup.stack(None, 1.0, [setup.prior_term(), setup.bounds_term()]);
        build(setup, ThreeTerm::from_terms(setup, f, setup.clip_to(Bounds::NONE), 1.0))
    },
    ..THREE_TERM
};

struct Pdfp {
    terms: ThreeTerm,
    x: Vec<f32>,
    x_hat: Vec<f32>,
    gradient: Vec<f32>,
}

impl Solver for Pdfp {
    fn step(&mut self) {
        let Self { terms, x, x_hat, gradient } = self;
        terms.h.gradient(x, gradient);
        terms.descend(x, gradient, x_hat);
        terms.ascend(x_hat);
        terms.descend(x, gradient, x_hat);
        swap(x, x_hat);
    }

    fn x(&self) -> &[f32] {
        &self.x
    }

    fn projection(&mut self) -> Option<&[f32]> {
        self.terms.h.projection(&self.x)
    }
}

fn build(setup: &Setup, terms: ThreeTerm) -> Box<dyn Solver> {
    Box::new(Pdfp {
        terms: terms.within(setup, 1.0),
        x: setup.x0(),
        x_hat: setup.zeros(),
        gradient: setup.zeros(),
    })
}
