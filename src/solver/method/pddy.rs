//! The primal–dual Davis–Yin method, and RandProx, which skips its dual step at random.

use rand::RngExt;

use super::part::three_term::{THREE_TERM, ThreeTerm};
use super::prelude::*;
use crate::random::Generator;

pub(super) const PDDY: Algorithm = Algorithm {
    name: "pddy",
    label: "PDDY",
    summary: "Davis and Yin's splitting in a primal–dual space: predict, update the dual, correct.",
    rule: &[
        r"\hat x = \operatorname{prox}_{\tau g}(x^k - \tau \nabla h(x^k) - \tau A^\top y^k)",
        r"y^{k+1} = \operatorname{prox}_{\sigma f^*}(y^k + \sigma A \hat x)",
        r"x^{k+1} = \hat x - \tau A^\top (y^{k+1} - y^k)",
    ],
    source: "Salim, Condat, Mishchenko and Richtárik (2022)",
    build: |setup| build(setup, 1.0),
    ..THREE_TERM
};

pub(super) const RANDPROX: Algorithm = Algorithm {
    name: "randprox",
    label: "RandProx",
    family: Family::Randomised,
    summary: "PDDY that takes its dual step only now and then, and makes it count for more.",
    rule: &[
        PDDY.rule[0],
        r"\text{with probability } p: \; y^{k+1} = \operatorname{prox}_{\sigma f^*}(y^k + \sigma A \hat x)",
        r"x^{k+1} = \hat x - \tfrac{\tau}{p} A^\top (y^{k+1} - y^k)",
    ],
    condition: "τ < 2/L and στ‖A‖² ≤ p.",
    source: "Condat and Richtárik (2023)",
    takes: &[ESTIMATED, STEPPED, &[DUAL_STEP, PROBABILITY]],
    build: |setup| build(setup, setup.number(PROBABILITY).unwrap_or(0.5)),
    ..THREE_TERM
};

struct Pddy {
    terms: ThreeTerm,
    p: f32,
    coin: Generator,
    x: Vec<f32>,
    x_hat: Vec<f32>,
    gradient: Vec<f32>,
}

impl Solver for Pddy {
    fn step(&mut self) {
        let Self { terms, p, coin, x, x_hat, gradient } = self;
        terms.h.gradient(x, gradient);
        terms.descend(x, gradient, x_hat);
        x.copy_from_slice(x_hat);
        if coin.random_bool((*p).into()) {
            add(x, [(terms.tau / *p, &terms.pull)]);
            terms.ascend(x_hat);
            add(x, [(-terms.tau / *p, &terms.pull)]);
        }
    }

    fn x(&self) -> &[f32] {
        &self.x
    }

    fn projection(&mut self) -> Option<&[f32]> {
        self.terms.h.projection(&self.x)
    }
}

fn build(setup: &Setup, p: f32) -> Box<dyn Solver> {
    let terms = ThreeTerm::new(setup, p.into()).within(setup, p.into());
    let coin = setup.random(Stream::Coin);
    Box::new(Pddy { terms, p, coin, x: setup.x0(), x_hat: setup.zeros(), gradient: setup.zeros() })
}
