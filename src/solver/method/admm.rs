//! The alternating direction method of multipliers, for f(z) + g(x) with Ax = z.

use super::prelude::*;
use crate::operator::conjugate_gradient;
use crate::solver::part::balance::{self, RHO};

pub(crate) const ADMM: Algorithm = Algorithm::new("admm", "ADMM", Family::Splitting, exact)
.summary("Splits the hard term off behind a constraint, and solves a linear system in each step by CG.")
.rule(&[r"z^{k+1} = \operatorname{prox}_{f/\tau}(A x^k + y^k/\tau)", r"x^{k+1} = \operatorname{argmin}_x\; g(x) + \tfrac{\tau}{2} \| A x - z^{k+1} + y^k/\tau \|^2", r"y^{k+1} = y^k + \tau (A x^{k+1} - z^{k+1})"])
.condition("Any τ > 0. Least squares is g, and A holds the regulariser and the bounds; another fidelity joins A.")
.memory("Several images, and several copies of Ax.")
.source("Glowinski and Marroco (1975); Gabay and Mercier (1976)")
.needs(&[Need::ConvexData, Need::Prox, Need::Objective])
.takes(&[&STEPPED, &INNER_ITERATIONS]);

pub(crate) const LINEARISED_ADMM: Algorithm = Algorithm::new(
    "linearised-admm",
    "Linearised ADMM",
    Family::Splitting,
    linearised,
)
.summary("ADMM with one proximal gradient step in place of the linear system.")
.rule(&[
    r"z^{k+1} = \operatorname{prox}_{f/\tau}(A x^k + y^k/\tau)",
    r"x^{k+1} = \operatorname{prox}_{\mu g}(x^k - \mu \tau A^\top (A x^k - z^{k+1} + y^k/\tau))",
    r"y^{k+1} = y^k + \tau (A x^{k+1} - z^{k+1})",
])
.condition("μτ‖A‖² < 1, with the data term in f. μ follows from the penalty τ.")
.memory("A few images and sinograms.")
.source("Zhang, Burger and Osher (2011)")
.needs(&[Need::ConvexData, Need::Prox])
.takes(&[&STEPPED, &PROX_ITERATIONS]);

struct Admm {
    a: LinearMap,
    f: Outer,
    g: Subproblem,
    tau: f32,
    x: Array,
    /// Ax
    ax: Array,
    y: Array,
    /// y + τ(Ax − z), the subgradient of f that the last step found.
    slope: Array,
}

impl Solver for Admm {
    /// ```text
    /// z  = prox_f/τ(Ax + y/τ)
    /// s  = y + τ(Ax − z)
    /// x⁺ = argmin g(u) + ⟨s, Au⟩ + τ/2 ‖Au − Ax‖²,    which is argmin g(u) + τ/2 ‖Au − z + y/τ‖²
    /// y⁺ = y + τ(Ax⁺ − z)
    /// ```
    fn step(&mut self) -> Result<()> {
        let Self { a, f, g, tau, x, ax, y, .. } = &*self;
        let z = f.prox(ax + y / tau, 1.0 / tau)?;
        let s = (y + tau * (ax - &z)).eval();
        let x_new = g.argmin(a, &s, *tau, x)?;
        let ax_new = a.forward(&x_new)?;
        let y_new = (y + tau * (&ax_new - z)).eval();
        (self.x, self.ax, self.y, self.slope) = (x_new, ax_new, y_new, s);
        Ok(())
    }

    fn x(&self) -> &Array {
        &self.x
    }

    fn begin(&mut self) -> Result<()> {
        self.a.forward(&self.x).map(|ax| self.ax = ax)
    }

    fn projection(&mut self) -> Result<Option<Array>> {
        Ok(matches!(self.g, Subproblem::Linearised { .. }).then(|| self.ax.clone()))
    }

    fn dual(&self) -> Option<Array> {
        let data_is_in_f = !matches!(self.g, Subproblem::Linear { g: Some(_), .. });
        self.a.split(&self.slope).next().filter(|_| data_is_in_f)
    }
}

/// g, and how x's subproblem is solved.
enum Subproblem {
    /// g is least squares, or zero.
    Linear {
        g: Option<Box<DataTerm>>,
        iterations: usize,
    },
    Linearised {
        g: Box<Proximal>,
        mu: f32,
    },
}

impl Subproblem {
    /// ```text
    /// linearised: u = prox_μg(x − μAᵀs)
    /// linear:     (KᵀK + τAᵀA)(u − x) = −∇g(x) − Aᵀs,    by conjugate gradients
    /// ```
    fn argmin(&self, a: &LinearMap, s: &Array, tau: f32, x: &Array) -> Result<Array> {
        let penalty = |d: &Array| a.adjoint(tau * a.forward(d)?);
        match self {
            Self::Linearised { g, mu } => g.prox(x - mu * a.adjoint(s)?, mu),
            Self::Linear { g: None, iterations } => {
                conjugate_gradient(x.clone(), (-a.adjoint(s)?).eval(), *iterations, penalty)
            }
            Self::Linear { g: Some(g), iterations } => {
                let residual = (-g.gradient(x)? - a.adjoint(s)?).eval();
                let matrix = |d: &Array| Ok((penalty(d)? + g.a.adjoint(g.a.forward(d)?)?).eval());
                conjugate_gradient(x.clone(), residual, *iterations, matrix)
            }
        }
    }
}

fn build(setup: &Setup, (a, f): (LinearMap, Outer), g: Subproblem, tau: f32) -> Built {
    let [ax, y, slope] = [(); 3].map(|()| a.zeros());
    Ok(Box::new(Admm { a, f, g, tau, x: setup.x0(), ax, y, slope }))
}

fn exact(setup: &Setup) -> Built {
    // A penalty near the mean eigenvalue of KᵀK weighs the two halves of the linear system alike.
    let (model, data) = (setup.model, setup.data());
    let mean = inverse(model.mean_eigenvalue()?).recip();
    let others = [setup.composite(model.regularisers()), setup.composite_bounds()];
    let (terms, g, tau) = match model.objective().fidelity {
        Fidelity::LeastSquares => (setup.stack(None, 1.0, others), Some(data.into()), mean),
        _ => (setup.stack(Some(&data), mean.sqrt(), others), None, model.curvature()? as f32),
    };
    let iterations = setup.get(INNER_ITERATIONS).unwrap_or(5);
    build(setup, terms, Subproblem::Linear { g, iterations }, setup.step(tau))
}

fn linearised(setup: &Setup) -> Built {
    let DataTerm { a, f, .. } = setup.data();
    let norm = a.norm()?;
    let tau = setup.step(inverse(norm / balance::gamma(setup, norm)?));
    let mu = inverse(f64::from(tau) * norm * norm / RHO);
    build(setup, (a, f), Subproblem::Linearised { g: Box::new(setup.proximal(20)?), mu }, tau)
}
