//! Keeps long EM steps from reaching the pole of a Poisson likelihood that has next to no background.
//!
//! A ray with a count and no model has an unbounded gradient. Once that is in an estimator's table,
//! every later estimate is noise. So no pixel may lose more than half in a step, or change by more than its size.

use crate::array::{Array, Expression};
use crate::problem::Model;

/// A background below this share of the mean count does not keep the model from the pole.
const NO_BACKGROUND: f64 = 0.01;
/// The largest estimate is remembered for this many passes, which keeps a step from following its own noise.
const MEMORY: f32 = 2.0;

pub(super) struct Restraint {
    /// The most that a recent step of size 1 would have changed a pixel, relative to its size.
    largest: f32,
    fading: f32,
}

impl Restraint {
    /// `None` if the problem needs none.
    pub fn new(model: &Model, subsets: usize) -> Option<Self> {
        let mean = model.data.sum() / model.data.values().len() as f64;
        let fading = 1.0 - (MEMORY * subsets as f32).recip();
        (f64::from(model.background().least()) < NO_BACKGROUND * mean)
            .then_some(Self { largest: 0.0, fading })
    }

    /// The size of the step from x along d·gradient, and the gradient. δ is the size of a pixel at zero.
    pub fn apply(
        &mut self,
        size: f32,
        d: &Array,
        gradient: Array,
        x: &Array,
        delta: f32,
    ) -> (f32, Array) {
        let x = x.zip(0.0, f32::max);
        self.largest = (d * &gradient / (x + delta)).max_abs().max(self.fading * self.largest);
        let size = size.min(self.largest.recip());
        (size, gradient.zip(0.5 * x / (size * d), f32::min).eval())
    }
}
