//! Proximal gradient whose step is searched for: Armijo's rule, and Barzilai and Borwein's with the
//! nonmonotone safeguard of Wright, Nowak and Figueiredo (2009).

use super::prelude::*;
use crate::solver::part::steps::Rule;

/// The share of the predicted decrease that a step must deliver.
const SUFFICIENT: f64 = 0.1;
const MAX_HALVINGS: usize = 30;

pub(super) struct LineSearch {
    h: Gradient,
    g: Proximal,
    spectral: bool,
    tau: f32,
    shortest: f32,
    /// A step must improve on the worst of these recent objectives.
    recent: Vec<f64>,
    x: Array,
    /// x⁻ and ∇h(x⁻)
    before: Option<(Array, Array)>,
}

impl Solver for LineSearch {
    /// ```text
    /// Φ̄  = the worst of the recent Φ(x)
    /// ∇  = ∇h(x)
    /// τ  = a guess from the last move
    /// x⁺ = prox_τg(x − τ∇),    with τ halved until
    /// Φ(x⁺) < Φ̄ − 0.1‖x⁺ − x‖²/2τ
    /// ```
    fn step(&mut self) -> Result<()> {
        let worst = self.remember(self.h.objective(&self.x)?);
        let Self { h, g, shortest, x, .. } = &*self;
        let gradient = h.gradient(x)?;
        let (mut tau, mut halvings) = (self.guess(&gradient), 0);
        let x_new = loop {
            let x_new = g.prox(x - tau * &gradient, tau)?;
            let predicted = (&x_new - x).norm_squared() / f64::from(2.0 * tau);
            let enough = h.objective(&x_new)? < worst - SUFFICIENT * predicted;
            if enough || tau <= *shortest || halvings == MAX_HALVINGS {
                break x_new;
            }
            (tau, halvings) = ((0.5 * tau).max(*shortest), halvings + 1);
        };
        (self.before, self.tau) = (Some((replace(&mut self.x, x_new), gradient)), tau);
        Ok(())
    }

    fn x(&self) -> &Array {
        &self.x
    }

    fn projection(&mut self) -> Result<Option<Array>> {
        self.h.projection(&self.x)
    }
}

/// A search need not go below a step that is known to be safe, and rounding would lure it there.
/// A Poisson likelihood can curve more than its estimate says.
pub(super) fn shortest_step(setup: &Setup, theory: f32) -> Result<f32> {
    Ok(if setup.model.has_local_curvature()? { 1e-2 * theory } else { theory })
}

impl LineSearch {
    pub fn new(setup: &Setup, join: Join) -> Result<Self> {
        let h = Gradient::exact(setup, join)?;
        let spectral = setup.get(STEP_RULE) == Some(Rule::BarzilaiBorwein);
        let tau = setup.step(h.theory_step());
        Ok(Self {
            g: h.remainder(setup)?,
            spectral,
            tau,
            shortest: shortest_step(setup, h.theory_step())?.min(tau),
            recent: vec![f64::NEG_INFINITY; if spectral { 10 } else { 1 }],
            x: setup.x0(),
            before: None,
            h,
        })
    }

    /// Gives the worst of the recent objectives, this one among them.
    fn remember(&mut self, objective: f64) -> f64 {
        self.recent.rotate_right(1);
        self.recent[0] = objective;
        self.recent.iter().copied().fold(f64::NEG_INFINITY, f64::max)
    }

    /// ‖s‖²/⟨s, y⟩ for the last move s and its change of gradient y, or simply a longer step.
    fn guess(&self, gradient: &Array) -> f32 {
        let Some((x_before, gradient_before)) = &self.before else { return self.tau };
        let (s, y) = (&self.x - x_before, gradient - gradient_before);
        let guess =
            if self.spectral { (s.norm_squared() / s.dot(y)) as f32 } else { 1.25 * self.tau };
        if guess > 0.0 { guess.clamp(self.shortest, 1e6 * self.shortest) } else { self.tau }
    }
}
