//! ProxSkip.

use super::prelude::*;

pub(crate) const PROXSKIP: Algorithm = Algorithm::new("proxskip", "ProxSkip", Family::Randomised, build)
.summary("Proximal gradient that calls the prox only now and then, and in between repeats its last effect.")
.rule(&[r"\hat x = x^k - \tau (\tilde\nabla h(x^k) - c^k)", r"x^{k+1} = \operatorname{prox}_{(\tau/p) g}(\hat x - \tfrac{\tau}{p} c^k) \text{ with probability } p, \text{ else } \hat x", r"c^{k+1} = c^k + \tfrac{p}{\tau} (x^{k+1} - \hat x)"])
.condition("τ ≤ 1/L, or the estimator's step. Skipping costs no iterations while p ≥ √(μ/L).")
.memory("The estimator's, and two more images.")
.source("Mishchenko, Malinovsky, Stich and Richtárik (2022)")
.needs(&[Need::SmoothData])
.takes(&[&ESTIMATED, &STEPPED, &PROBABILITY, &PROX_ITERATIONS]);

struct ProxSkip {
    h: Gradient,
    g: Proximal,
    tau: f32,
    p: f32,
    coin: Coin,
    x: Array,
    /// The control variate, which tends to ∇h at the solution.
    c: Array,
}

impl Solver for ProxSkip {
    /// ```text
    /// x̂  = x − τ(∇̃h(x) − c)
    /// with probability p, and otherwise x⁺ = x̂:
    /// x⁺ = prox_(τ/p)g(x̂ − (τ/p)c)
    /// c⁺ = c + (p/τ)(x⁺ − x̂)
    /// ```
    fn step(&mut self) -> Result<()> {
        let Self { h, g, tau, p, coin, x, c } = &*self;
        let x_hat = (x - tau * (h.gradient(x)? - c)).eval();
        if coin.toss(*p) {
            let x_new = g.prox(&x_hat - tau / p * c, tau / p)?;
            let c_new = (c + p / tau * (&x_new - x_hat)).eval();
            (self.x, self.c) = (x_new, c_new);
        } else {
            self.x = x_hat;
        }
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
    let (tau, p) = (h.step(setup, 2.0), setup.get(PROBABILITY).unwrap_or(0.2));
    Ok(Box::new(ProxSkip { h, g, tau, p, coin: setup.coin(), x: setup.x0(), c: setup.zeros() }))
}
