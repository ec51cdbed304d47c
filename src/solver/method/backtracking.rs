//! FISTA with Beck and Teboulle's backtracking, for when L is unknown or pessimistic.

use super::line_search::shortest_step;
use super::part::momentum::Sequence;
use super::prelude::*;

/// The first step tried, as a multiple of the theory's.
const OPTIMISM: f32 = 8.0;

pub(super) struct Backtracking {
    h: Gradient<Full>,
    g: Proximal,
    /// Keeps the extrapolated point where KL is finite.
    domain: Proximal,
    tau: f32,
    shortest: f32,
    momentum: Sequence,
    x: Vec<f32>,
    x_before: Vec<f32>,
    ahead: Vec<f32>,
    gradient: Vec<f32>,
}

impl Backtracking {
    pub fn new(setup: &Setup) -> Self {
        let h = Gradient::exact(setup, setup.prior_without_prox());
        Self {
            g: h.remainder(setup),
            domain: if setup.model.objective().fidelity == Fidelity::Kl {
                setup.bounds()
            } else {
                setup.clip_to(Bounds::NONE)
            },
            tau: setup.step(OPTIMISM * h.theory_step()),
            shortest: shortest_step(setup, h.theory_step()),
            momentum: Sequence::from_settings(setup),
            x: setup.x0(),
            x_before: setup.x0(),
            ahead: setup.zeros(),
            gradient: setup.zeros(),
            h,
        }
    }
}

impl Solver for Backtracking {
    fn step(&mut self) {
        let Self { h, g, domain, tau, shortest, momentum, x, x_before, ahead, gradient } = self;
        let a = momentum.next();
        set(ahead, [(1.0 + a, x), (-a, x_before)]);
        domain.prox(ahead, *tau);
        let mut value = h.value(ahead);
        if value.is_infinite() {
            momentum.reset();
            ahead.copy_from_slice(x);
            value = h.value(ahead);
        }
        h.gradient(ahead, gradient);
        swap(x, x_before);
        loop {
            set(x, [(1.0, ahead), (-*tau, gradient)]);
            g.prox(x, *tau);
            let slope = dot(gradient, x) - dot(gradient, ahead);
            let model = value + slope + distance(x, ahead).powi(2) / f64::from(2.0 * *tau);
            // The margin keeps rounding from shrinking the step for good.
            if *tau <= *shortest || h.value(x) <= model + 1e-6 * value.abs() {
                break;
            }
            *tau = (0.5 * *tau).max(*shortest);
        }
        momentum.restart_if_uphill(x_before, ahead, x);
    }

    fn x(&self) -> &[f32] {
        &self.x
    }

    fn projection(&mut self) -> Option<&[f32]> {
        self.h.projection(&self.x)
    }
}
