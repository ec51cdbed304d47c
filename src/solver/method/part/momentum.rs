//! The momentum aₖ of FISTA, Nesterov's method and Catalyst.

use crate::function::next_momentum;
use crate::solver::method::prelude::*;

choice! {
    /// The sequences, by name.
    pub(crate) enum Momentum as "momentum" {
        BeckTeboulle = "beck-teboulle", "Beck–Teboulle", "(tₖ − 1)/tₖ₊₁, as in the original FISTA.";
        ChambolleDossal = "chambolle-dossal", "Chambolle–Dossal", "(k − 1)/(k + 4), with which the iterates converge too.";
    }
}

pub(crate) struct Sequence {
    kind: Momentum,
    t: f32,
    k: f32,
    /// No momentum is larger than this.
    pub ceiling: f32,
    /// Whether it is always at the ceiling.
    constant: bool,
    pub restarts: bool,
}

impl Sequence {
    pub fn new(kind: Momentum, restarts: bool) -> Self {
        Self { kind, t: 1.0, k: 0.0, ceiling: 1.0, constant: false, restarts }
    }

    pub fn from_settings(setup: &Setup) -> Self {
        Self::new(setup.choice(MOMENTUM, Momentum::BeckTeboulle), setup.flag(RESTART))
    }

    /// (1 − √q)/(1 + √q) throughout, for a strongly convex problem with q = μτ.
    pub fn strongly_convex(q: f32) -> Self {
        let root = q.min(1.0).sqrt();
        Self {
            ceiling: (1.0 - root) / (1.0 + root),
            constant: true,
            ..Self::new(Momentum::BeckTeboulle, false)
        }
    }

    pub fn next(&mut self) -> f32 {
        let a = match self.kind {
            _ if self.constant && self.k > 0.0 => self.ceiling,
            Momentum::BeckTeboulle => next_momentum(&mut self.t),
            Momentum::ChambolleDossal => ((self.k - 1.0) / (self.k + 4.0)).max(0.0),
        };
        self.k += 1.0;
        a.min(self.ceiling)
    }

    pub fn reset(&mut self) {
        (self.t, self.k) = (1.0, 0.0);
    }

    /// O'Donoghue and Candès's test: start again if the step from `ahead` to x opposed the move
    /// from `before` to x.
    pub fn restart_if_uphill(&mut self, before: &[f32], ahead: &[f32], x: &[f32]) {
        let agreement = |((before, ahead), x): ((&f32, &f32), &f32)| {
            f64::from(x - ahead) * f64::from(x - before)
        };
        if self.restarts && before.iter().zip(ahead).zip(x).map(agreement).sum::<f64>() < 0.0 {
            self.reset();
        }
    }
}
