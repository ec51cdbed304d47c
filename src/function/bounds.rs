//! The constraint lower ≤ x ≤ upper.

use super::traits::{Function, Proximable, offers};
use crate::array::{Array, Expression, PART, Step};
use crate::error::Result;
use crate::simd::widest;
use crate::threads;

/// Limits on every pixel. An infinite limit is no limit.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Bounds {
    /// The least value allowed.
    pub lower: f32,
    /// The greatest value allowed.
    pub upper: f32,
}

impl Bounds {
    /// No constraint.
    pub const NONE: Self = Self { lower: f32::NEG_INFINITY, upper: f32::INFINITY };
    /// x ≥ 0.
    pub const NONNEGATIVE: Self = Self { lower: 0.0, upper: f32::INFINITY };

    /// The nearest allowed value. NaN stays NaN, so that divergence is seen.
    #[inline]
    pub(crate) fn nearest(self, x: f32) -> f32 {
        let x = if x < self.lower { self.lower } else { x };
        if x > self.upper { self.upper } else { x }
    }

    /// The nearest allowed image. Other unknowns, such as TGV's field, have no bounds.
    pub(crate) fn project(self, x: impl Expression) -> Array {
        let mut x = x.eval();
        if self != Self::NONE {
            threads::for_chunks(x.image_mut(), PART, &|_, part| {
                widest!(part.iter_mut().for_each(|x| *x = self.nearest(*x)));
            });
        }
        x
    }

    pub(crate) fn contain(self, x: &Array) -> bool {
        x.image().iter().fold(true, |all, &x| all & (self.nearest(x) == x))
    }

    /// Whether a bound stops x from moving against this gradient.
    pub(crate) fn blocks(self, x: f32, gradient: f32) -> bool {
        (x <= self.lower && gradient > 0.0) || (x >= self.upper && gradient < 0.0)
    }
}

impl Default for Bounds {
    fn default() -> Self {
        Self::NONE
    }
}

/// The indicator function: 0 within the bounds, and infinite outside.
impl Function for Bounds {
    offers!(as_proximable: Proximable);

    fn value(&self, x: &Array) -> Result<f64> {
        Ok(if self.contain(x) { 0.0 } else { f64::INFINITY })
    }

    fn is_separable(&self) -> bool {
        true
    }
}

impl Proximable for Bounds {
    fn prox(&self, x: Array, _: &Step) -> Result<Array> {
        Ok(self.project(x))
    }
}
