//! A step size, the same for every entry or scaled entry by entry.

use crate::simd::widest;

/// Entry j has the step `size · diagonal[j]`.
#[derive(Clone, Copy)]
pub(crate) struct Step<'a> {
    pub size: f32,
    pub diagonal: Option<&'a [f32]>,
}

impl From<f32> for Step<'_> {
    fn from(size: f32) -> Self {
        Self { size, diagonal: None }
    }
}

impl Step<'_> {
    /// xⱼ ← update(xⱼ, otherⱼ, stepⱼ)
    #[inline]
    pub fn update(self, x: &mut [f32], other: &[f32], update: impl Fn(f32, f32, f32) -> f32) {
        let pairs = x.iter_mut().zip(other);
        match self.diagonal {
            None => widest!(for (x, &other) in pairs {
                *x = update(*x, other, self.size);
            }),
            Some(diagonal) => widest!(for ((x, &other), d) in pairs.zip(diagonal) {
                *x = update(*x, other, self.size * d);
            }),
        }
    }

    /// xⱼ ← map(xⱼ, stepⱼ)
    #[inline]
    pub fn map(self, x: &mut [f32], map: impl Fn(f32, f32) -> f32) {
        match self.diagonal {
            None => x.iter_mut().for_each(|x| *x = map(*x, self.size)),
            Some(diagonal) => {
                Step::from(self.size).update(x, diagonal, |x, d, size| map(x, size * d))
            }
        }
    }

    /// x ← x − step · direction
    pub fn descend(self, x: &mut [f32], direction: &[f32]) {
        self.update(x, direction, |x, direction, step| x - step * direction);
    }

    /// y ← y + step · direction
    pub fn ascend(self, y: &mut [f32], direction: &[f32]) {
        self.update(y, direction, |y, direction, step| y + step * direction);
    }

    /// The largest step of any entry.
    pub fn largest(self) -> f32 {
        self.size * self.diagonal.map_or(1.0, crate::vector::max_abs)
    }
}
