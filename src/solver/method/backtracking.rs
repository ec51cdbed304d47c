//! FISTA with Beck and Teboulle's backtracking, for when L is unknown or pessimistic.

use super::line_search::shortest_step;
use super::prelude::*;
use crate::solver::part::momentum::Sequence;

/// The first step tried, as a multiple of the theory's.
const OPTIMISM: f32 = 8.0;

pub(super) struct Backtracking {
    h: Gradient,
    g: Proximal,
    /// Keeps the extrapolated point where KL is finite.
    domain: Bounds,
    tau: f32,
    shortest: f32,
    momentum: Sequence,
    x: Array,
    x_before: Array,
}

impl Solver for Backtracking {
    /// ```text
    /// x̃  = x + a(x − x⁻),    or x if h is infinite there
    /// ∇  = ∇h(x̃)
    /// x⁺ = prox_τg(x̃ − τ∇),    with τ halved until
    /// h(x⁺) ≤ h(x̃) + ⟨∇, x⁺ − x̃⟩ + ‖x⁺ − x̃‖²/2τ
    /// ```
    fn step(&mut self) -> Result<()> {
        let (x_tilde, value) = self.extrapolate()?;
        let (Self { h, g, shortest, momentum, x, .. }, mut tau) = (&*self, self.tau);
        let gradient = h.gradient(&x_tilde)?;
        let x_new = loop {
            let x_new = g.prox(&x_tilde - tau * &gradient, tau)?;
            let d = &x_new - &x_tilde;
            let model = value + gradient.dot(d) + d.norm_squared() / f64::from(2.0 * tau);
            // The margin keeps rounding from shrinking the step for good.
            if tau <= *shortest || h.value(&x_new)? <= model + 1e-6 * value.abs() {
                break x_new;
            }
            tau = (0.5 * tau).max(*shortest);
        };
        momentum.restart_if_uphill(x, &x_tilde, &x_new);
        (self.x_before, self.tau) = (replace(&mut self.x, x_new), tau);
        Ok(())
    }

    fn x(&self) -> &Array {
        &self.x
    }

    fn projection(&mut self) -> Result<Option<Array>> {
        self.h.projection(&self.x)
    }
}

impl Backtracking {
    pub fn new(setup: &Setup) -> Result<Self> {
        let (h, objective) = (Gradient::exact(setup, Join::WithoutProx)?, setup.model.objective());
        Ok(Self {
            g: h.remainder(setup)?,
            domain: if objective.fidelity == Fidelity::Kl {
                objective.bounds
            } else {
                Bounds::NONE
            },
            tau: setup.step(OPTIMISM * h.theory_step()),
            shortest: shortest_step(setup, h.theory_step())?,
            momentum: Sequence::from_settings(setup),
            x: setup.x0(),
            x_before: setup.x0(),
            h,
        })
    }

    /// x̃ and h(x̃)
    fn extrapolate(&self) -> Result<(Array, f64)> {
        let Self { h, domain, momentum, x, x_before, .. } = self;
        let x_tilde = domain.project(x + momentum.next() * (x - x_before));
        let value = h.value(&x_tilde)?;
        if !value.is_infinite() {
            return Ok((x_tilde, value));
        }
        momentum.reset();
        Ok((x.clone(), h.value(x)?))
    }
}
