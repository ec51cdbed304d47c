//! The step rules of deep learning: each pixel's step shrinks with the size of its past gradients.

use std::mem::take;

use crate::array::{Array, Expression};
use crate::error::Result;
use crate::problem::inverse;
use crate::solver::setup::Setup;

const BETA_1: f32 = 0.9;
const BETA_2: f32 = 0.999;
/// The memory of RMSProp and AdaDelta.
const RHO: f32 = 0.95;
const EPSILON: f32 = 1e-5;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Adaptation {
    Adagrad,
    Adadelta,
    Rmsprop,
    Adam,
}

/// Gradients are measured in units of L times a typical pixel, so ε is no absolute cut-off.
pub(super) struct Adaptive {
    rule: Adaptation,
    gradient_unit: f32,
    typical_pixel: f32,
    /// The sum or running mean of squared gradients.
    s: Array,
    /// Adam's mean gradient, or AdaDelta's mean squared move.
    m: Array,
    /// β₁ᵏ and β₂ᵏ, for Adam's correction of bias.
    powers: [f32; 2],
}

impl Adaptive {
    pub fn new(setup: &Setup, rule: Adaptation, lipschitz: f64) -> Result<Self> {
        let has_moment = matches!(rule, Adaptation::Adam | Adaptation::Adadelta);
        let m = if has_moment { setup.zeros() } else { Array::default() };
        let typical_pixel = setup.model.typical_value()?;
        let gradient_unit = typical_pixel / inverse(lipschitz);
        Ok(Self { rule, gradient_unit, typical_pixel, s: setup.zeros(), m, powers: [1.0; 2] })
    }

    /// These rules have no theory's step. A pixel moves by about this much in an iteration.
    pub fn usual_step(&self) -> f32 {
        match self.rule {
            Adaptation::Adadelta => 1.0,
            Adaptation::Adagrad => 0.5 * self.typical_pixel,
            Adaptation::Rmsprop | Adaptation::Adam => 0.04 * self.typical_pixel,
        }
    }

    /// Each pixel's step T, and the direction to take it in.
    ///
    /// ```text
    /// s ← keep · s + gain · (∇̃² + ε²)
    /// T = 1/√ŝ
    /// Adam:      m ← β₁m + (1 − β₁)∇̃,    and the direction is m̂
    /// AdaDelta:  T ← T√(m + ε),    m ← ρm + (1 − ρ)(T∇̃)²
    /// ```
    pub fn next(&mut self, gradient: Array) -> (Array, Array) {
        let Self { rule, gradient_unit, typical_pixel, s, m, powers } = self;
        *powers = [powers[0] * BETA_1, powers[1] * BETA_2].map(|power| power.max(1e-10));
        let (keep, gain, bias) = match rule {
            Adaptation::Adagrad => (1.0, 1.0, 1.0),
            Adaptation::Adam => (BETA_2, 1.0 - BETA_2, 1.0 - powers[1]),
            Adaptation::Rmsprop | Adaptation::Adadelta => (RHO, 1.0 - RHO, 1.0),
        };
        let (unit, square) = (*gradient_unit, |x: f32| x * x);
        *s = (keep * take(s) + gain * ((&gradient / unit).map(square) + square(EPSILON))).eval();
        let mut t = (1.0 / (unit * (&*s / bias).map(f32::sqrt))).eval();
        match rule {
            Adaptation::Adam => {
                *m = (BETA_1 * take(m) + (1.0 - BETA_1) * gradient).eval();
                return (t, (&*m / (1.0 - powers[0])).eval());
            }
            Adaptation::Adadelta => {
                t *= (&*m + EPSILON).map(f32::sqrt);
                *m = (RHO * take(m) + (1.0 - RHO) * (&t * &gradient).map(square)).eval();
                t *= *typical_pixel;
            }
            Adaptation::Adagrad | Adaptation::Rmsprop => {}
        }
        (t, gradient)
    }
}
