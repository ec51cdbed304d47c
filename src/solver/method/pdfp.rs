//! The primal–dual fixed-point method, and Loris and Verhoeven's, which is PDFP with g = 0.

use super::prelude::*;
use crate::solver::part::three_term::ThreeTerm;

pub(crate) const PDFP: Algorithm = Algorithm::new("pdfp", "PDFP", Family::Splitting, |setup| {
    build(setup, ThreeTerm::new(setup, 1.0)?)
})
.summary("Takes a trial step, updates the dual from it, and takes the step again.")
.rule(&[
    r"\hat x = \operatorname{prox}_{\tau g}(x^k - \tau \nabla h(x^k) - \tau A^\top y^k)",
    r"y^{k+1} = \operatorname{prox}_{\sigma f^*}(y^k + \sigma A \hat x)",
    r"x^{k+1} = \operatorname{prox}_{\tau g}(x^k - \tau \nabla h(x^k) - \tau A^\top y^{k+1})",
])
.condition("τ < 2/L and στ‖A‖² < 1, each on its own. The default is τ = 1/L.")
.memory("A few images and sinograms, and a dual image for each derivative.")
.source("Chen, Huang and Zhang (2016)")
.needs(&[Need::SmoothData, Need::Objective])
.takes(&[&ESTIMATED, &STEPPED, &DUAL_STEP]);

pub(crate) const LORIS_VERHOEVEN: Algorithm = Algorithm::new("loris-verhoeven", "Loris–Verhoeven", Family::Splitting, with_bounds_in_f)
.summary("The predictor–corrector for a smooth term and a composite one. Any bounds join the composite.")
.rule(&[r"y^{k+1} = \operatorname{prox}_{\sigma f^*}(y^k + \sigma A (x^k - \tau \nabla h(x^k) - \tau A^\top y^k))", r"x^{k+1} = x^k - \tau \nabla h(x^k) - \tau A^\top y^{k+1}"])
.condition("τ < 2/L and στ‖A‖² < 1, each on its own. The default is τ = 1/L.")
.memory("A few images and sinograms, and a dual image for each derivative.")
.source("Loris and Verhoeven (2011)")
.needs(&[Need::SmoothData, Need::Objective])
.takes(&[&ESTIMATED, &STEPPED, &DUAL_STEP]);

struct Pdfp {
    terms: ThreeTerm,
    x: Array,
    y: Array,
}

impl Solver for Pdfp {
    /// ```text
    /// w  = x − τ∇h(x)
    /// x̂  = prox_τg(w − τAᵀy)
    /// y⁺ = prox_σf*(y + σAx̂)
    /// x⁺ = prox_τg(w − τAᵀy⁺)
    /// ```
    fn step(&mut self) -> Result<()> {
        let Self { terms: ThreeTerm { a, f, g, h, tau, sigma }, x, y } = &*self;
        let w = (x - tau * h.gradient(x)?).eval();
        let x_hat = g.prox(&w - tau * a.adjoint(y)?, tau)?;
        let y_new = f.prox_conjugate(y + sigma * a.forward(x_hat)?, sigma)?;
        let x_new = g.prox(w - tau * a.adjoint(&y_new)?, tau)?;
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

fn with_bounds_in_f(setup: &Setup) -> Built {
    let h = Gradient::new(setup, Join::WithoutProx)?;
    let f = setup.stack(None, 1.0, [setup.composite(&h.rest), setup.composite_bounds()]);
    build(setup, ThreeTerm::from_terms(setup, f, setup.within(Bounds::NONE), h, 1.0)?)
}

fn build(setup: &Setup, terms: ThreeTerm) -> Built {
    Ok(Box::new(Pdfp { x: setup.x0(), y: terms.a.zeros(), terms: terms.within(setup, 1.0)? }))
}
