//! The primal–dual three-operator method.

use super::prelude::*;
use crate::solver::part::three_term::ThreeTerm;

pub(crate) const PD3O: Algorithm = Algorithm::new("pd3o", "PD3O", Family::Splitting, build)
    .summary("Condat–Vũ with a correction that lets both steps be as long as they could be alone.")
    .rule(&[
        r"x^{k+1} = \operatorname{prox}_{\tau g}(x^k - \tau \nabla h(x^k) - \tau A^\top y^k)",
        r"\bar x^{k+1} = 2 x^{k+1} - x^k + \tau (\nabla h(x^k) - \nabla h(x^{k+1}))",
        r"y^{k+1} = \operatorname{prox}_{\sigma f^*}(y^k + \sigma A \bar x^{k+1})",
    ])
    .condition("τ < 2/L and στ‖A‖² < 1, each on its own. The default is τ = 1/L.")
    .memory("A few images and sinograms, and a dual image for each derivative.")
    .source("Yan (2018); with estimators, Salim, Condat, Mishchenko and Richtárik (2022)")
    .needs(&[Need::SmoothData, Need::Objective])
    .takes(&[&ESTIMATED, &STEPPED, &DUAL_STEP]);

struct Pd3o {
    terms: ThreeTerm,
    x: Array,
    y: Array,
    /// x⁻ − τ∇h(x⁻)
    w_before: Option<Array>,
}

impl Solver for Pd3o {
    /// The box, begun at its gradient: x̄ and y of one iteration wait for the next, which needs
    /// ∇h(x⁺) anyway. The iterates are the same, and each costs one gradient.
    ///
    /// ```text
    /// w  = x − τ∇h(x)
    /// x̄  = x + w − w⁻,    which is 2x − x⁻ + τ(∇h(x⁻) − ∇h(x))
    /// y  ← prox_σf*(y + σAx̄)
    /// x⁺ = prox_τg(w − τAᵀy)
    /// ```
    fn step(&mut self) -> Result<()> {
        let (ThreeTerm { a, f, g, h, tau, sigma }, x) = (&self.terms, &self.x);
        let w = (x - tau * h.gradient(x)?).eval();
        if let Some(w_before) = self.w_before.take() {
            let x_bar = x + (&w - w_before);
            self.y = f.prox_conjugate(&self.y + sigma * a.forward(x_bar)?, sigma)?;
        }
        self.x = g.prox(&w - tau * a.adjoint(&self.y)?, tau)?;
        self.w_before = Some(w);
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
    let terms = ThreeTerm::new(setup, 1.0)?.within(setup, 1.0)?;
    Ok(Box::new(Pd3o { x: setup.x0(), y: terms.a.zeros(), w_before: None, terms }))
}
