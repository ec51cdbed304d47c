//! The constraint lower ≤ x ≤ upper.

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

    pub(crate) fn clip(self, x: &mut [f32]) {
        if self != Self::NONE {
            x.iter_mut().for_each(|x| *x = self.nearest(*x));
        }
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
