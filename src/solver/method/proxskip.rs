//! ProxSkip.

use rand::RngExt;

use super::prelude::*;
use crate::random::Generator;

pub(super) const PROXSKIP: Algorithm = Algorithm {
    name: "proxskip",
    label: "ProxSkip",
    family: Family::Randomised,
    summary: "Proximal gradient that calls the prox only now and then, and in between repeats its last effect.",
    rule: &[
        r"\hat x = x^k - \tau (\tilde\nabla h(x^k) - c^k)",
        r"x^{k+1} = \operatorname{prox}_{(\tau/p) g}(\hat x - \tfrac{\tau}{p} c^k) \text{ with probability } p, \text{ else } \hat x",
        r"c^{k+1} = c^k + \tfrac{p}{\tau} (x^{k+1} - \hat x)",
    ],
    condition: "τ ≤ 1/L, or the estimator's step. Skipping costs no iterations while p ≥ √(μ/L).",
    memory: "The estimator's, and two more images.",
    source: "Mishchenko, Malinovsky, Stich and Richtárik (2022)",
    needs: &[Need::SmoothData],
    takes: &[ESTIMATED, STEPPED, &[PROBABILITY, PROX_ITERATIONS]],
    presets: &[],
    build,
};

struct ProxSkip {
    h: Gradient,
    g: Proximal,
    tau: f32,
    p: f32,
    coin: Generator,
    x: Vec<f32>,
    /// c: tends to ∇h at the solution.
    control: Vec<f32>,
    gradient: Vec<f32>,
}

impl Solver for ProxSkip {
    fn step(&mut self) {
        let Self { h, g, tau, p, coin, x, control, gradient } = self;
        h.gradient(x, gradient);
        add(x, [(-*tau, gradient), (*tau, control)]);
        if coin.random_bool((*p).into()) {
            let long = *tau / *p;
            add(x, [(-long, control)]);
            control.copy_from_slice(x);
            g.prox(x, long);
            blend(-long.recip(), control, [(long.recip(), x)]);
        }
    }

    fn x(&self) -> &[f32] {
        &self.x
    }

    fn projection(&mut self) -> Option<&[f32]> {
        self.h.projection(&self.x)
    }
}

fn build(setup: &Setup) -> Box<dyn Solver> {
    let h = Gradient::of_data(setup);
    let (g, tau) = (h.remainder(setup), h.step(setup, 2.0));
    let (p, coin) = (setup.number(PROBABILITY).unwrap_or(0.2), setup.random(Stream::Coin));
    Box::new(ProxSkip {
        h,
        g,
        tau,
        p,
        coin,
        x: setup.x0(),
        control: setup.zeros(),
        gradient: setup.zeros(),
    })
}
