//! The step of each iteration: a size, a schedule and a preconditioner.

use std::cell::{Cell, RefCell};

use super::adaptive::{Adaptation, Adaptive};
use super::preconditioner::{Preconditioner, Scaling, extended_past_image};
use super::restraint::Restraint;
use crate::array::{Array, Step};
use crate::choice::choice;
use crate::error::Result;
use crate::parameter::Parameter;
use crate::problem::inverse;
use crate::solver::gradient::Gradient;
use crate::solver::parameter::STEP;
use crate::solver::setup::Setup;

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

pub(crate) const STEP_RULE: Parameter<Rule> = Parameter::choice("step_rule", "Step rule")
    .described(
        "constant; linear-decay for SGD, unless `step` is given",
        "How the step changes from one iteration to the next.",
    );

pub(crate) const DECAY: Parameter<f32> = Parameter::number("decay", "Decay", 0.0, 1e3)
    .described("0.01", "c in the decaying step rules.");

impl Rule {
    /// Whether it needs the value of the whole objective.
    pub fn searches(self) -> bool {
        matches!(self, Self::Armijo | Self::BarzilaiBorwein)
    }

    pub fn is_adaptive(self) -> bool {
        self.adaptation().is_some()
    }

    fn adaptation(self) -> Option<Adaptation> {
        match self {
            Self::Adagrad => Some(Adaptation::Adagrad),
            Self::Adadelta => Some(Adaptation::Adadelta),
            Self::Rmsprop => Some(Adaptation::Rmsprop),
            Self::Adam => Some(Adaptation::Adam),
            _ => None,
        }
    }
}

/// τₖ
pub(crate) struct Schedule {
    rule: Rule,
    tau: f32,
    /// c
    decay: f32,
    n: usize,
    k: Cell<u64>,
}

impl Schedule {
    /// SGD decays by default, since it converges no other way. A `step` that is given stays as given.
    pub fn new(setup: &Setup, tau: f32, n: usize, noisy: bool) -> Self {
        let default =
            if noisy && setup.get(STEP).is_none() { Rule::LinearDecay } else { Rule::Constant };
        let rule = setup.get(STEP_RULE).unwrap_or(default);
        let decays = matches!(rule, Rule::LinearDecay | Rule::SqrtDecay);
        let decay = decays.then(|| setup.get(DECAY)).flatten().unwrap_or(0.01);
        Self { rule, tau, decay, n, k: 0.into() }
    }

    pub fn next(&self) -> f32 {
        let (k, n) = (self.k.replace(self.k.get() + 1) as f32, self.n as f32);
        match self.rule {
            Rule::LinearDecay => self.tau / (1.0 + self.decay * k / n),
            Rule::SqrtDecay => self.tau / (1.0 + self.decay * k.sqrt() / n),
            Rule::Settling => self.tau * (1.0 + 5.0 / (1.0 + k / n)) / 6.0,
            _ => self.tau,
        }
    }
}

pub(crate) struct Steps {
    schedule: Schedule,
    diagonal: RefCell<Diagonal>,
}

enum Diagonal {
    None,
    Adaptive(Adaptive),
    Scaling(Scaling, Option<Restraint>),
}

impl Steps {
    /// `limit` is the largest safe τL with the exact gradient.
    pub fn new(setup: &Setup, h: &Gradient, limit: f64) -> Result<Self> {
        let adaptation = setup.get(STEP_RULE).and_then(Rule::adaptation);
        let (tau, diagonal) = match (adaptation, Scaling::new(setup, &h.smooth)?) {
            (Some(rule), _) => {
                let adaptive = Adaptive::new(setup, rule, h.data_lipschitz)?;
                (setup.step(adaptive.usual_step()), Diagonal::Adaptive(adaptive))
            }
            (None, Some(scaling)) => {
                let theory = inverse(h.caution() * (h.data_lipschitz / setup.data().lipschitz()?));
                let tau = setup.step(theory);
                h.flag_step(setup, tau / theory, limit);
                let is_bold = scaling.kind == Preconditioner::Em
                    && setup.get(STEP_RULE) == Some(Rule::Settling);
                (
                    tau,
                    Diagonal::Scaling(
                        scaling,
                        Restraint::new(setup.model, h.n).filter(|_| is_bold),
                    ),
                )
            }
            (None, None) => (h.step(setup, limit), Diagonal::None),
        };
        Ok(Self {
            schedule: Schedule::new(setup, tau, h.n, h.is_noisy()),
            diagonal: diagonal.into(),
        })
    }

    /// The step from x, and its direction: this gradient, unless the rule has momentum.
    pub fn next(&self, x: &Array, mut gradient: Array) -> Result<(Step<'static>, Array)> {
        let starts_pass = self.schedule.k.get().is_multiple_of(self.schedule.n as u64);
        let mut size = self.schedule.next();
        let (diagonal, direction) = match &mut *self.diagonal.borrow_mut() {
            Diagonal::None => return Ok((size.into(), gradient)),
            Diagonal::Adaptive(adaptive) => adaptive.next(gradient),
            Diagonal::Scaling(scaling, restraint) => {
                if starts_pass {
                    scaling.renew(x)?;
                }
                let diagonal = scaling.diagonal(x);
                if let Some(restraint) = restraint {
                    (size, gradient) = restraint.apply(size, &diagonal, gradient, x, scaling.delta);
                }
                (diagonal, gradient)
            }
        };
        Ok((Step::diagonal(size, extended_past_image(diagonal)), direction))
    }
}
