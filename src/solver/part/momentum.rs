//! The momentum aₖ of FISTA, Nesterov's method and Catalyst.

use std::cell::Cell;

use crate::array::{Array, Expression};
use crate::choice::choice;
use crate::function::next_momentum;
use crate::parameter::Parameter;
use crate::solver::setup::Setup;

choice! {
    /// The sequences, by name.
    pub(crate) enum Momentum as "momentum" {
        BeckTeboulle = "beck-teboulle", "Beck–Teboulle", "(tₖ − 1)/tₖ₊₁, as in the original FISTA.";
        ChambolleDossal = "chambolle-dossal", "Chambolle–Dossal", "(k − 1)/(k + 4), with which the iterates converge too.";
    }
}

pub(crate) const MOMENTUM: Parameter<Momentum> = Parameter::choice("momentum", "Momentum")
    .described("beck-teboulle", "The sequence that sets FISTA's momentum.");

pub(crate) const RESTART: Parameter<bool> = Parameter::flag("restart", "Adaptive restart")
    .described("false", "Drops the momentum whenever it points uphill.");

pub(crate) const BACKTRACKING: Parameter<bool> = Parameter::flag("backtracking", "Backtracking")
    .described("false", "Starts with a long step and halves it until the descent lemma holds.");

pub(crate) struct Sequence {
    kind: Momentum,
    /// tₖ and k.
    state: Cell<(f32, f32)>,
    /// No momentum is larger than this.
    pub ceiling: f32,
    /// Whether it is always at the ceiling.
    constant: bool,
    restarts: bool,
}

impl Sequence {
    pub fn new(kind: Momentum, restarts: bool) -> Self {
        Self { kind, state: (1.0, 0.0).into(), ceiling: 1.0, constant: false, restarts }
    }

    pub fn from_settings(setup: &Setup) -> Self {
        let kind = setup.get(MOMENTUM).unwrap_or(Momentum::BeckTeboulle);
        Self::new(kind, setup.get(RESTART).unwrap_or(false))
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

    pub fn next(&self) -> f32 {
        let (mut t, k) = self.state.get();
        let a = match self.kind {
            _ if self.constant && k > 0.0 => self.ceiling,
            Momentum::BeckTeboulle => next_momentum(&mut t),
            Momentum::ChambolleDossal => ((k - 1.0) / (k + 4.0)).max(0.0),
        };
        self.state.set((t, k + 1.0));
        a.min(self.ceiling)
    }

    pub fn reset(&self) {
        self.state.set((1.0, 0.0));
    }

    /// O'Donoghue and Candès's test: start again if the step from x̃ to x⁺ opposed the move from x.
    pub fn restart_if_uphill(&self, x: &Array, x_tilde: &Array, x_new: &Array) {
        if self.restarts && (x_new - x_tilde).dot(x_new - x) < 0.0 {
            self.reset();
        }
    }
}
