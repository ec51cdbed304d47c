//! The method of Condat and Vũ.

use super::prelude::*;
use crate::solver::part::three_term::ThreeTerm;

pub(crate) const CONDAT_VU: Algorithm =
    Algorithm::new("condat-vu", "Condat–Vũ", Family::Splitting, build)
        .summary("PDHG with a gradient step on the data, so that TV needs no inner iterations.")
        .rule(&[
            r"x^{k+1} = \operatorname{prox}_{\tau g}(x^k - \tau \nabla h(x^k) - \tau A^\top y^k)",
            r"y^{k+1} = \operatorname{prox}_{\sigma f^*}(y^k + \sigma A (2 x^{k+1} - x^k))",
        ])
        .condition("τ(σ‖A‖² + L/2) < 1. The default is τ = 1/L.")
        .memory("A few images and sinograms, and a dual image for each derivative.")
        .source("Condat (2013); Vũ (2013)")
        .needs(&[Need::SmoothData, Need::Objective])
        .takes(&[&ESTIMATED, &STEPPED, &DUAL_STEP]);

struct CondatVu {
    terms: ThreeTerm,
    x: Array,
    y: Array,
}

impl Solver for CondatVu {
    /// ```text
    /// x⁺ = prox_τg(x − τ∇h(x) − τAᵀy)
    /// y⁺ = prox_σf*(y + σA(2x⁺ − x))
    /// ```
    fn step(&mut self) -> Result<()> {
        let Self { terms: ThreeTerm { a, f, g, h, tau, sigma }, x, y } = &*self;
        let x_new = g.prox(x - tau * h.gradient(x)? - tau * a.adjoint(y)?, tau)?;
        let y_new = f.prox_conjugate(y + sigma * a.forward(2.0 * &x_new - x)?, sigma)?;
        (self.x, self.y) = (x_new, y_new);
        Ok(())
    }

    fn x(&self) -> &Array {
        &self.x
    }

    fn projection(&mut self) -> Result<Option<Array>> {
        self.terms.h.projection(&self.x)
    }
}

fn build(setup: &Setup) -> Built {
    let terms = ThreeTerm::new(setup, 0.5)?;
    let half_tau_l = f64::from(0.5 * terms.tau / terms.h.theory_step());
    setup.flag_excess("τ(σ‖A‖² + L/2)", terms.product()? + half_tau_l);
    Ok(Box::new(CondatVu { x: setup.x0(), y: terms.a.zeros(), terms }))
}
