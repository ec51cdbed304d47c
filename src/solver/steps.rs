//! The step of each iteration: a size, a schedule and a preconditioner.

use super::adaptive::Adaptive;
use super::estimator::Estimate;
use super::parameter::{DECAY, STEP, STEP_RULE};
use super::preconditioner::{Scaling, extend_past_image};
use super::{Gradient, Setup};
use crate::choice::choice;
use crate::function::Step;

choice! {
    /// The step rules, by name.
    pub(crate) enum Rule as "step rule" {
        Constant = "constant", "Constant", "τ throughout.";
        LinearDecay = "linear-decay", "Linear decay", "τ/(1 + ck/n) at iteration k.";
        SqrtDecay = "sqrt-decay", "Square-root decay", "τ/(1 + c√k/n) at iteration k.";
        Settling = "settling", "Settling", "Falls from τ towards τ/6, halfway in the first pass.";
        Armijo = "armijo", "Armijo", "Tries a longer step, and halves it until the objective falls enough.";
        BarzilaiBorwein = "barzilai-borwein", "Barzilai–Borwein", "Fits the step to the curvature along the last move.";
        Adagrad = "adagrad", "AdaGrad", "Divides by the root of each pixel's summed squared gradients.";
        Adadelta = "adadelta", "AdaDelta", "RMSProp, scaled by the size of each pixel's recent moves.";
        Rmsprop = "rmsprop", "RMSProp", "Divides by the root of each pixel's recent squared gradients.";
        Adam = "adam", "Adam", "RMSProp with momentum.";
    }
}

impl Rule {
    /// Whether it needs the value of the whole objective.
    pub fn searches(self) -> bool {
        matches!(self, Self::Armijo | Self::BarzilaiBorwein)
    }

    pub fn is_adaptive(self) -> bool {
        matches!(self, Self::Adagrad | Self::Adadelta | Self::Rmsprop | Self::Adam)
    }
}

/// τₖ
pub(super) struct Schedule {
    rule: Rule,
    tau: f32,
    /// c
    decay: f32,
    n: usize,
    k: u64,
}

impl Schedule {
    /// SGD decays by default, since it converges no other way. A `step` that is given stays as given.
    pub fn new(setup: &Setup, tau: f32, n: usize, noisy: bool) -> Self {
        let default =
            if noisy && setup.number(STEP).is_none() { Rule::LinearDecay } else { Rule::Constant };
        let rule = setup.choice(STEP_RULE, default);
        let decays = matches!(rule, Rule::LinearDecay | Rule::SqrtDecay);
        Self {
            rule,
            tau,
            decay: decays.then(|| setup.number(DECAY)).flatten().unwrap_or(0.01),
            n,
            k: 0,
        }
    }

    pub fn next(&mut self) -> f32 {
        let (k, n) = (self.k as f32, self.n as f32);
        self.k += 1;
        match self.rule {
            Rule::LinearDecay => self.tau / (1.0 + self.decay * k / n),
            Rule::SqrtDecay => self.tau / (1.0 + self.decay * k.sqrt() / n),
            Rule::Settling => self.tau * (1.0 + 5.0 / (1.0 + k / n)) / 6.0,
            _ => self.tau,
        }
    }
}

pub(super) struct Steps {
    schedule: Schedule,
    scaling: Option<Scaling>,
    adaptive: Option<Adaptive>,
    diagonal: Vec<f32>,
    pixels: usize,
}

impl Steps {
    /// `limit` is the largest safe τL with the exact gradient.
    pub fn new(setup: &Setup, h: &Gradient, limit: f64) -> Self {
        let adaptive =
            Adaptive::new(setup, setup.choice(STEP_RULE, Rule::Constant), h.data_lipschitz);
        let scaling = Scaling::new(setup);
        let tau = match (&adaptive, &scaling) {
            (Some(adaptive), _) => setup.step(adaptive.usual_step()),
            (None, Some(_)) => {
                let theory = h.kind.theory_step(h.data_lipschitz / setup.data().lipschitz(), None);
                let tau = setup.step(theory);
                h.flag_step(setup, tau / theory, limit);
                tau
            }
            (None, None) => h.step(setup, limit),
        };
        let diagonal =
            if adaptive.is_some() || scaling.is_some() { setup.zeros() } else { Vec::new() };
        let schedule = Schedule::new(setup, tau, h.n, h.kind == Estimate::Sgd);
        Self { schedule, scaling, adaptive, diagonal, pixels: setup.model.grid().values() }
    }

    /// The step from x along this gradient, which a rule with momentum may change.
    pub fn next(&mut self, h: &Gradient, x: &[f32], gradient: &mut [f32]) -> Step<'_> {
        let starts_pass = self.schedule.k.is_multiple_of(self.schedule.n as u64);
        let size = self.schedule.next();
        if let Some(adaptive) = &mut self.adaptive {
            adaptive.scale(gradient, &mut self.diagonal);
        } else if let Some(scaling) = &mut self.scaling {
            if let Some(prior) = h.prior.as_ref().filter(|_| starts_pass) {
                scaling.renew(x, prior);
            }
            scaling.diagonal(x, &mut self.diagonal);
        } else {
            return size.into();
        }
        extend_past_image(&mut self.diagonal, self.pixels);
        Step { size, diagonal: Some(&self.diagonal) }
    }
}
