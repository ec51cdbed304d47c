//! The linearised Bregman iteration.

use super::prelude::*;

pub(crate) const LINEARISED_BREGMAN: Algorithm = Algorithm::new("linearised-bregman", "Linearised Bregman", Family::Classical, build)
.summary("Landweber seen through the regulariser's prox: coarse features come first, noise last.")
.rule(&[r"z^{k+1} = z^k - \tau \tilde\nabla h(x^k), \quad x^{k+1} = \operatorname{prox}_{\mu g}(z^{k+1})"])
.condition("τ < 2/L. It tends to the simplest exact fit, not to the minimiser of Φ: stop it early. μ is 200τ.")
.memory("The estimator's, and one more image.")
.source("Yin, Osher, Goldfarb and Darbon (2008)")
.needs(&[Need::SmoothData, Need::Prox, Need::Objective])
.takes(&[&ESTIMATED, &STEPPED, &PROX_ITERATIONS]);

/// μ/τ: about how many iterations it takes to fit the data as closely as the minimiser of Φ does.
const DELAY: f32 = 200.0;

struct LinearisedBregman {
    h: Gradient,
    g: Proximal,
    tau: f32,
    x: Array,
    z: Array,
}

impl Solver for LinearisedBregman {
    /// ```text
    /// z⁺ = z − τ∇̃h(x)
    /// x⁺ = prox_μg(z⁺)
    /// ```
    fn step(&mut self) -> Result<()> {
        self.z -= self.tau * self.h.gradient(&self.x)?;
        self.x = self.g.prox(&self.z, DELAY * self.tau)?;
        Ok(())
    }

    fn x(&self) -> &Array {
        &self.x
    }

    fn projection(&mut self) -> Result<Option<Array>> {
        self.h.projection(&self.x)
    }
}

fn build(setup: &Setup) -> Built {
    let (h, g) = setup.gradient_and_prox()?;
    Ok(Box::new(LinearisedBregman { tau: h.step(setup, 2.0), h, g, x: setup.x0(), z: setup.x0() }))
}
