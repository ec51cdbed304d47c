//! The linearised Bregman iteration.

use super::prelude::*;

pub(super) const LINEARISED_BREGMAN: Algorithm = Algorithm {
    name: "linearised-bregman",
    label: "Linearised Bregman",
    family: Family::Classical,
    summary: "Landweber seen through the regulariser's prox: coarse features come first, noise last.",
    rule: &[
        r"z^{k+1} = z^k - \tau \tilde\nabla h(x^k), \quad x^{k+1} = \operatorname{prox}_{\mu g}(z^{k+1})",
    ],
    condition: "τ < 2/L. It tends to the simplest exact fit, not to the minimiser of Φ: stop it early. μ is 200τ.",
    memory: "The estimator's, and one more image.",
    source: "Yin, Osher, Goldfarb and Darbon (2008)",
    needs: &[Need::SmoothData, Need::Prox, Need::Objective],
    takes: &[ESTIMATED, STEPPED, &[PROX_ITERATIONS]],
    presets: &[],
    build: |setup| {
        let h = Gradient::of_data(setup);
        let (g, tau) = (h.remainder(setup), h.step(setup, 2.0));
        Box::new(LinearisedBregman {
            h,
            g,
            tau,
            x: setup.x0(),
            z: setup.x0(),
            gradient: setup.zeros(),
        })
    },
};

/// μ/τ: about how many iterations it takes to fit the data as closely as the minimiser of Φ does.
const DELAY: f32 = 200.0;

struct LinearisedBregman {
    h: Gradient,
    g: Proximal,
    tau: f32,
    x: Vec<f32>,
    z: Vec<f32>,
    gradient: Vec<f32>,
}

impl Solver for LinearisedBregman {
    fn step(&mut self) {
        let Self { h, g, tau, x, z, gradient } = self;
        h.gradient(x, gradient);
        add(z, [(-*tau, gradient)]);
        x.copy_from_slice(z);
        g.prox(x, DELAY * *tau);
    }

    fn x(&self) -> &[f32] {
        &self.x
    }

    fn projection(&mut self) -> Option<&[f32]> {
        self.h.projection(&self.x)
    }
}
