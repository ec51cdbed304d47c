//! The step rules of deep learning: each pixel's step shrinks with the size of its past gradients.

use super::Setup;
use super::steps::Rule;
use crate::vector::{blend, set};

const BETA_1: f32 = 0.9;
const BETA_2: f32 = 0.999;
/// The memory of RMSProp and AdaDelta.
const RHO: f32 = 0.95;

/// Gradients are measured in units of L times a typical pixel, so ε is no absolute cut-off.
pub(super) struct Adaptive {
    rule: Rule,
    gradient_unit: f32,
    typical_pixel: f32,
    /// The sum or running mean of squared gradients.
    squares: Vec<f32>,
    /// Adam's mean gradient, or AdaDelta's mean squared move.
    moment: Vec<f32>,
    /// β₁ᵏ and β₂ᵏ, for Adam's correction of bias.
    powers: [f32; 2],
}

impl Adaptive {
    pub fn new(setup: &Setup, rule: Rule, lipschitz: f64) -> Option<Self> {
        let moment = match rule {
            Rule::Adam | Rule::Adadelta => setup.zeros(),
            Rule::Adagrad | Rule::Rmsprop => Vec::new(),
            _ => return None,
        };
        let typical_pixel = setup.model.typical_value();
        let gradient_unit = typical_pixel / super::setup::inverse(lipschitz);
        Some(Self {
            rule,
            gradient_unit,
            typical_pixel,
            squares: setup.zeros(),
            moment,
            powers: [1.0; 2],
        })
    }

    /// These rules have no theory's step. A pixel moves by about this much in an iteration.
    pub fn usual_step(&self) -> f32 {
        self.typical_pixel
            * match self.rule {
                Rule::Adadelta => return 1.0,
                Rule::Adagrad => 0.5,
                _ => 0.04,
            }
    }

    /// Sets each pixel's step. Adam also replaces the gradient by its running mean.
    pub fn scale(&mut self, gradient: &mut [f32], diagonal: &mut [f32]) {
        const EPSILON: f32 = 1e-5;
        self.powers =
            [self.powers[0] * BETA_1, self.powers[1] * BETA_2].map(|power| power.max(1e-10));
        let (keep, gain, bias) = match self.rule {
            Rule::Adagrad => (1.0, 1.0, 1.0),
            Rule::Adam => (BETA_2, 1.0 - BETA_2, 1.0 - self.powers[1]),
            _ => (RHO, 1.0 - RHO, 1.0),
        };
        for ((step, square), g) in diagonal.iter_mut().zip(&mut self.squares).zip(&*gradient) {
            *square =
                keep * *square + gain * ((g / self.gradient_unit).powi(2) + EPSILON * EPSILON);
            *step = (self.gradient_unit * (*square / bias).sqrt()).recip();
        }
        if self.rule == Rule::Adam {
            blend(BETA_1, &mut self.moment, [(1.0 - BETA_1, gradient)]);
            set(gradient, [((1.0 - self.powers[0]).recip(), &self.moment)]);
        } else if self.rule == Rule::Adadelta {
            for ((step, moves), g) in diagonal.iter_mut().zip(&mut self.moment).zip(&*gradient) {
                let reach = (*moves + EPSILON).sqrt();
                *moves = RHO * *moves + (1.0 - RHO) * (reach * *step * g).powi(2);
                *step *= reach * self.typical_pixel;
            }
        }
    }
}
