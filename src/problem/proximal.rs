//! g: the terms that are used through their prox, together with the bounds.

use std::cell::RefCell;
use std::mem::take;

use super::composite::{Composite, expect_grid};
use super::meter::Meter;
use super::vigil::Vigil;
use crate::array::{Array, Expression, Grid, Step};
use crate::error::Result;
use crate::function::{
    Bounds, ProxSolver, Regularisers, Scaled, Term, checked, next_momentum, times,
};

/// A gap of this share of the regularisers' value is not worth more iterations.
const NEGLIGIBLE: f64 = 3e-6;
/// Nor is what pixels that are off by this share of their size would leave.
const ROUNDING: f64 = 2e-7;

/// 1/x. An operator that measures nothing has norm 0, and then any step will do.
pub(crate) fn inverse(x: f64) -> f32 {
    if x > 0.0 { x.recip().min(1e30) as f32 } else { 1.0 }
}

/// g, in f(Ax) + g(x) + h(x). Where no formula gives its prox, that is found by iterating on the dual
/// from where the last call ended, so that its error vanishes as the solver converges.
pub struct Proximal {
    method: RefCell<Method>,
    bounds: Bounds,
    grid: Grid,
    pub(crate) iterations: usize,
    vigil: Option<RefCell<Vigil>>,
    /// The terms, by which an iterated prox is judged.
    terms: Regularisers,
    meter: Meter,
    /// Whether a call counts as one of the regulariser's prox. Clipping alone does not.
    counts: bool,
}

enum Method {
    Clip,
    /// The prox of a sum over pixels, then clipped.
    Pixelwise(Scaled),
    Solver {
        solver: Box<dyn ProxSolver>,
        weight: f32,
        bytes: usize,
    },
    Dual(Box<DualAscent>),
}

impl Proximal {
    /// g = these terms within the bounds, for unknowns on this grid.
    pub(crate) fn new(
        terms: &Regularisers,
        bounds: Bounds,
        grid: Grid,
        meter: &Meter,
    ) -> Result<Self> {
        let method = match &terms.0[..] {
            [] => Method::Clip,
            [Term { solver: Some(solver), f, .. }] => {
                Method::solver(solver(bounds), f.weight, meter)
            }
            [term] if term.is_pixelwise() => Method::Pixelwise(term.f.clone()),
            all => {
                let parts = all.iter().map(|term| (1.0, Composite::term(term, grid, meter)));
                let mut ascent = DualAscent::new(Composite::stack(parts, grid, meter))?;
                if let [term] = all {
                    ascent.orthonormal = term.is_orthonormal();
                    ascent.formula = term.transform.is_none().then(|| term.f.clone());
                }
                Method::Dual(Box::new(ascent))
            }
        };
        Ok(Self {
            terms: terms.clone(),
            ..Self::with(method, bounds, grid, meter, !terms.is_empty())
        })
    }

    pub(crate) fn clipping(bounds: Bounds, grid: Grid, meter: &Meter) -> Self {
        Self::with(Method::Clip, bounds, grid, meter, false)
    }

    /// g = whatever this solver stands for, such as a denoiser.
    pub(super) fn from_solver(solver: Box<dyn ProxSolver>, grid: Grid, meter: &Meter) -> Self {
        Self::with(Method::solver(solver, 1.0, meter), Bounds::NONE, grid, meter, true)
    }

    /// g = a data term. Its iterations count as passes. For a single row, one is exact.
    pub(crate) fn of_data(data: Composite, grid: Grid, meter: &Meter) -> Result<Self> {
        let method = Method::Dual(Box::new(DualAscent::new(data)?));
        Ok(Self::with(method, Bounds::NONE, grid, meter, false))
    }

    fn with(method: Method, bounds: Bounds, grid: Grid, meter: &Meter, counts: bool) -> Self {
        let (method, meter, terms) = (method.into(), meter.clone(), Regularisers::default());
        Self { method, bounds, grid, iterations: 1, vigil: None, terms, meter, counts }
    }

    pub(crate) fn iterating(self, iterations: usize) -> Self {
        Self { iterations, ..self }
    }

    pub(crate) fn iterates(&self) -> bool {
        matches!(*self.method.borrow(), Method::Solver { .. } | Method::Dual(_))
    }

    /// Whether its error has made it take more iterations than it was asked to.
    pub(crate) fn is_straining(&self) -> bool {
        self.vigil.as_ref().is_some_and(|vigil| vigil.borrow().effort > 1)
    }

    /// With more iterations whenever its error holds back a method that starts at `x0`, and calls it so often in a pass.
    pub(crate) fn vigilant(self, x0: &Array, in_a_pass: usize) -> Self {
        let is_judged = !self.terms.is_empty() && self.terms.all(|term| term.f.has_conjugate());
        Self {
            vigil: (self.iterates() && is_judged).then(|| Vigil::new(x0, in_a_pass).into()),
            ..self
        }
    }

    /// The prox of τg at x.
    pub fn prox<'a>(&self, x: impl Expression, tau: impl Into<Step<'a>>) -> Result<Array> {
        let (x, tau) = (x.eval(), tau.into());
        let Some(mut vigil) = self.vigil.as_ref().map(RefCell::borrow_mut) else {
            return self.apply(x, &tau, self.iterations);
        };
        let u = self.apply(x, &tau, vigil.iterations(self.iterations))?;
        if vigil.is_due() {
            vigil.look(&u, &tau, self.gap(&u)?);
        }
        Ok(u)
    }

    /// The duality gap of the last call, which gave u, less what rounding may leave of it.
    fn gap(&self, u: &Array) -> Result<f64> {
        // Σ f(Bu) + f*(p) − ⟨p, Bu⟩, and Σ f(Bu)
        let (mut gap, mut value) = (0.0, 0.0);
        match &*self.method.borrow() {
            Method::Solver { solver, weight, .. } => {
                let Some(dual_value) = solver.dual_value(u) else { return Ok(0.0) };
                value = self.terms.value(u)?;
                gap = value - f64::from(*weight) * dual_value;
            }
            Method::Dual(ascent) if ascent.ran => {
                for (term, p) in self.terms.0.iter().zip(ascent.term.a.split(&ascent.p)) {
                    let (b_u, shrink) = (term.forward(u)?, term.f.excess(&p)?.max(1.0).recip());
                    let own = term.f.value(&b_u)?;
                    gap += own + term.f.conjugate(&p, shrink)? - shrink * p.dot(&*b_u);
                    value += own;
                }
            }
            _ => {}
        }
        Ok(gap
            - NEGLIGIBLE * value.abs()
            - ROUNDING * f64::from(self.terms.strength()) * u.sum_map(f64::abs))
    }

    fn apply(&self, x: Array, tau: &Step, iterations: usize) -> Result<Array> {
        expect_grid(&x, self.grid)?;
        if self.counts {
            self.meter.count_prox();
        }
        match &mut *self.method.borrow_mut() {
            Method::Clip => Ok(self.bounds.project(x)),
            Method::Pixelwise(f) => Ok(self.bounds.project(f.prox(x, tau)?)),
            Method::Dual(ascent) => ascent.prox(x, tau, self.bounds, iterations),
            Method::Solver { solver, weight, bytes } => {
                let u = solver.prox(x, &tau.scaled(*weight), iterations)?;
                if solver.bytes() > *bytes {
                    self.meter.pool.count(solver.bytes() - *bytes);
                    *bytes = solver.bytes();
                }
                checked(self.grid, u)
            }
        }
    }

    /// Each term's p at the last call, for which the prox is the clipped x − τΣBᵀp, if they were kept.
    pub(crate) fn duals(&self) -> Option<Vec<Array>> {
        match &*self.method.borrow() {
            Method::Clip | Method::Pixelwise(_) => None,
            Method::Solver { solver, weight, .. } => Some(vec![times(solver.dual()?, *weight)]),
            Method::Dual(ascent) => ascent.ran.then(|| ascent.term.a.split(&ascent.p).collect()),
        }
    }
}

impl Method {
    fn solver(solver: Box<dyn ProxSolver>, weight: f32, meter: &Meter) -> Self {
        meter.pool.count(solver.bytes());
        Self::Solver { bytes: solver.bytes(), solver, weight }
    }
}

/// The prox of any f∘A within bounds, by Beck and Teboulle's fast gradient projection on its dual p.
struct DualAscent {
    term: Composite,
    norm_squared: f64,
    p: Array,
    /// Whether `p` belongs to the last call.
    ran: bool,
    /// With no bounds and a scalar step, an orthonormal A needs one iteration, and the identity none.
    orthonormal: bool,
    formula: Option<Scaled>,
}

impl DualAscent {
    fn new(term: Composite) -> Result<Self> {
        let (norm_squared, p) = (term.a.norm()?.powi(2), term.a.zeros());
        Ok(Self { term, norm_squared, p, ran: true, orthonormal: false, formula: None })
    }

    /// ```text
    /// u(q) = clip(x − τAᵀq)
    /// p⁺   = prox_σf*(q + σAu(q)),    σ = 1/τ‖A‖²
    /// q⁺   = p⁺ + m(p⁺ − p)
    /// ```
    fn prox(&mut self, x: Array, tau: &Step, bounds: Bounds, iterations: usize) -> Result<Array> {
        let exact = self.orthonormal && bounds == Bounds::NONE && tau.diagonal.is_none();
        self.ran = !(exact && self.formula.is_some());
        if let Some(f) = self.formula.as_ref().filter(|_| exact) {
            return f.prox(x, tau);
        }
        let Self { term: Composite { a, f }, norm_squared, p, .. } = self;
        let u = |q: &Array| a.adjoint(q).map(|a_q| bounds.project(&x - tau * a_q));
        let sigma = inverse(f64::from(tau.largest()) * *norm_squared);
        let (mut q, mut t) = (p.clone(), 1.0);
        for _ in 0..if exact { 1 } else { iterations } {
            let p_new = f.prox_conjugate(sigma * a.forward(u(&q)?)? + take(&mut q), sigma)?;
            q = (&p_new + next_momentum(&mut t) * (&p_new - take(p))).eval();
            *p = p_new;
        }
        u(p)
    }
}
