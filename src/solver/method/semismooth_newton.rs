//! Semismooth Newton for least squares with L1, made to converge from anywhere by a proximal
//! gradient step and a line search.

use super::prelude::*;
use crate::operator::conjugate_gradient;

pub(crate) const SEMISMOOTH_NEWTON: Algorithm = Algorithm::new(
    "semismooth-newton",
    "Semismooth Newton",
    Family::SecondOrder,
    build,
)
.summary("Guesses which pixels are nonzero, and solves for those by conjugate gradients.")
.rule(&[
    r"u = \operatorname{prox}_{\tau g}(x^k - \tau \nabla h(x^k)), \quad S = \{ j : u_j \neq 0 \}",
    r"K_S^\top K_S\, d = -(\nabla h(u) + \lambda \operatorname{sign} u)_S, \quad x^{k+1} = u + t d",
])
.condition("Never worse than a PGD step. Once S is right, it ends as fast as CG solves.")
.memory("Several images and sinograms.")
.source("Qi and Sun (1993); Griesse and Lorenz (2008)")
.needs(&[Need::LeastSquares, Need::L1])
.takes(&[&STEPPED, &INNER_ITERATIONS]);

const MAX_HALVINGS: i32 = 6;

struct SemismoothNewton {
    h: Gradient,
    g: Proximal,
    k: LinearMap,
    lambda: PerEntry,
    bounds: Bounds,
    tau: f32,
    iterations: usize,
    x: Array,
}

impl Solver for SemismoothNewton {
    /// ```text
    /// u  = prox_τg(x − τ∇h(x))
    /// S  = 1 where u is neither zero nor at a bound
    /// r  = −S(∇h(u) + λ sign u)
    /// d  solves SKᵀKd = r, by conjugate gradients
    /// x⁺ = u + td for a t that passes the search, or else u
    /// ```
    fn step(&mut self) -> Result<()> {
        let Self { h, g, k, lambda, bounds, tau, iterations, x } = &*self;
        let u = g.prox(x - tau * h.gradient(x)?, tau)?;
        let value = h.objective(&u)?;
        let s = (&u).map(|u| f32::from(u != 0.0 && u > bounds.lower && u < bounds.upper)).eval();
        let r = (-&s * (h.gradient(&u)? + &lambda.each() * (&u).map(f32::signum))).eval();
        let hessian = |d: &Array| Ok((&s * k.adjoint(k.forward(d)?)?).eval());
        let d = conjugate_gradient(u.zeros_like(), r, *iterations, hessian)?;
        self.x = self.search(&u, &d, value)?.unwrap_or(u);
        Ok(())
    }

    fn x(&self) -> &Array {
        &self.x
    }

    fn projection(&mut self) -> Result<Option<Array>> {
        self.h.projection(&self.x)
    }
}

impl SemismoothNewton {
    /// The first of t = 1, ½, ¼, … that is no worse than u. No pixel crosses zero.
    fn search(&self, u: &Array, d: &Array, value: f64) -> Result<Option<Array>> {
        let on_same_side =
            |moved: f32, u: f32| if moved.signum() == u.signum() { moved } else { 0.0 };
        for t in (0..MAX_HALVINGS).map(|halvings| 0.5f32.powi(halvings)) {
            let x_new = self.bounds.project((u + t * d).zip(u, on_same_side));
            if self.h.objective(&x_new)? <= value {
                return Ok(Some(x_new));
            }
        }
        Ok(None)
    }
}

fn build(setup: &Setup) -> Built {
    let (h, objective) = (Gradient::exact(setup, Join::WithoutProx)?, setup.model.objective());
    Ok(Box::new(SemismoothNewton {
        g: h.remainder(setup)?,
        k: setup.data().a,
        lambda: setup.model.prior_weights(),
        bounds: objective.bounds,
        tau: h.step(setup, 2.0),
        iterations: setup.get(INNER_ITERATIONS).unwrap_or(10),
        x: setup.x0(),
        h,
    }))
}
