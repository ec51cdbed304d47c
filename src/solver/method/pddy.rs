//! The primal–dual Davis–Yin method, and RandProx, which skips its dual step at random.

use super::prelude::*;
use crate::solver::part::three_term::ThreeTerm;

pub(crate) const PDDY: Algorithm =
    Algorithm::new("pddy", "PDDY", Family::Splitting, |setup| build(setup, 1.0))
        .summary(
            "Davis and Yin's splitting in a primal–dual space: predict, update the dual, correct.",
        )
        .rule(&[
            r"\hat x = \operatorname{prox}_{\tau g}(x^k - \tau \nabla h(x^k) - \tau A^\top y^k)",
            r"y^{k+1} = \operatorname{prox}_{\sigma f^*}(y^k + \sigma A \hat x)",
            r"x^{k+1} = \hat x - \tau A^\top (y^{k+1} - y^k)",
        ])
        .condition("τ < 2/L and στ‖A‖² < 1, each on its own. The default is τ = 1/L.")
        .memory("A few images and sinograms, and a dual image for each derivative.")
        .source("Salim, Condat, Mishchenko and Richtárik (2022)")
        .needs(&[Need::SmoothData, Need::Objective])
        .takes(&[&ESTIMATED, &STEPPED, &DUAL_STEP]);

pub(crate) const RANDPROX: Algorithm = Algorithm::new("randprox", "RandProx", Family::Randomised, |setup| build(setup, setup.get(PROBABILITY).unwrap_or(0.5)))
.summary("PDDY that takes its dual step only now and then, and makes it count for more.")
.rule(&[r"\hat x = \operatorname{prox}_{\tau g}(x^k - \tau \nabla h(x^k) - \tau A^\top y^k)", r"\text{with probability } p: \; y^{k+1} = \operatorname{prox}_{\sigma f^*}(y^k + \sigma A \hat x)", r"x^{k+1} = \hat x - \tfrac{\tau}{p} A^\top (y^{k+1} - y^k)"])
.condition("τ < 2/L and στ‖A‖² ≤ p.")
.memory("A few images and sinograms, and a dual image for each derivative.")
.source("Condat and Richtárik (2023)")
.needs(&[Need::SmoothData, Need::Objective])
.takes(&[&ESTIMATED, &STEPPED, &DUAL_STEP, &PROBABILITY]);

struct Pddy {
    terms: ThreeTerm,
    p: f32,
    coin: Coin,
    x: Array,
    y: Array,
}

impl Solver for Pddy {
    /// ```text
    /// x̂  = prox_τg(x − τ∇h(x) − τAᵀy)
    /// with probability p, and otherwise x⁺ = x̂:
    /// y⁺ = prox_σf*(y + σAx̂)
    /// x⁺ = x̂ − (τ/p)Aᵀ(y⁺ − y)
    /// ```
    fn step(&mut self) -> Result<()> {
        let Self { terms: ThreeTerm { a, f, g, h, tau, sigma }, p, coin, x, y } = &*self;
        let x_hat = g.prox(x - tau * h.gradient(x)? - tau * a.adjoint(y)?, tau)?;
        if coin.toss(*p) {
            let y_new = f.prox_conjugate(y + sigma * a.forward(&x_hat)?, sigma)?;
            let x_new = (x_hat - tau / p * a.adjoint(&y_new - y)?).eval();
            (self.x, self.y) = (x_new, y_new);
        } else {
            self.x = x_hat;
        }
        Ok(())
    }

    fn x(&self) -> &Array {
        &self.x
    }

    fn projection(&mut self) -> Result<Option<Array>> {
        self.terms.h.projection(&self.x)
    }
}

fn build(setup: &Setup, p: f32) -> Built {
    let terms = ThreeTerm::new(setup, p.into())?.within(setup, p.into())?;
    Ok(Box::new(Pddy { p, coin: setup.coin(), x: setup.x0(), y: terms.a.zeros(), terms }))
}
