//! Four lanes in plain Rust, for any other processor.

use std::array::from_fn;

use super::vector::{FRACTION, FRACTION_BITS, Vector};

#[derive(Clone, Copy)]
pub(super) struct Portable([f32; 4]);

impl Vector for Portable {
    const LANES: usize = 4;
    type Integers = [i32; 4];

    #[inline(always)]
    fn splat(value: f32) -> Self {
        Self([value; 4])
    }

    #[inline(always)]
    fn splat_quad([a, b, c, d]: [f32; 4]) -> Self {
        Self([a, b, c, d])
    }

    #[inline(always)]
    unsafe fn load(from: *const f32) -> Self {
        unsafe { Self(from.cast::<[f32; 4]>().read()) }
    }

    #[inline(always)]
    unsafe fn store(self, to: *mut f32) {
        unsafe { to.cast::<[f32; 4]>().write(self.0) }
    }

    #[inline(always)]
    unsafe fn load_pairs(at: impl Fn(usize, usize) -> *const f32) -> Self {
        unsafe { Self(from_fn(|k| at(0, k / 2).add(k % 2).read())) }
    }

    #[inline(always)]
    unsafe fn store_pairs(self, at: impl Fn(usize, usize) -> *mut f32) {
        unsafe { (0..4).for_each(|k| at(0, k / 2).add(k % 2).write(self.0[k])) }
    }

    #[inline(always)]
    fn add(self, other: Self) -> Self {
        Self(from_fn(|k| self.0[k] + other.0[k]))
    }

    #[inline(always)]
    fn sub(self, other: Self) -> Self {
        Self(from_fn(|k| self.0[k] - other.0[k]))
    }

    #[inline(always)]
    fn mul(self, other: Self) -> Self {
        Self(from_fn(|k| self.0[k] * other.0[k]))
    }

    #[inline(always)]
    fn mul_add(self, factor: Self, term: Self) -> Self {
        self.mul(factor).add(term)
    }

    #[inline(always)]
    fn div(self, other: Self) -> Self {
        Self(from_fn(|k| self.0[k] / other.0[k]))
    }

    #[inline(always)]
    fn sqrt(self) -> Self {
        Self(self.0.map(f32::sqrt))
    }

    #[inline(always)]
    fn at_least(self, bound: Self) -> Self {
        Self(from_fn(|k| if self.0[k] < bound.0[k] { bound.0[k] } else { self.0[k] }))
    }

    #[inline(always)]
    fn at_most(self, bound: Self) -> Self {
        Self(from_fn(|k| if self.0[k] > bound.0[k] { bound.0[k] } else { self.0[k] }))
    }

    #[inline(always)]
    fn zip(self, b: Self) -> [Self; 2] {
        [0, 2].map(|k| Self([self.0[k], b.0[k], self.0[k + 1], b.0[k + 1]]))
    }

    #[inline(always)]
    fn zip_pairs(self, b: Self) -> [Self; 2] {
        [0, 2].map(|k| Self([self.0[k], self.0[k + 1], b.0[k], b.0[k + 1]]))
    }

    #[inline(always)]
    fn spread(self, b: Self) -> [Self; 4] {
        from_fn(|k| Self([self.0[k], self.0[k], b.0[k], b.0[k]]))
    }

    #[inline(always)]
    fn reverse(self) -> Self {
        Self(from_fn(|k| self.0[3 - k]))
    }

    #[inline(always)]
    fn quad_sum(self) -> [f32; 4] {
        self.0
    }

    #[inline(always)]
    fn ramp(first: i32, step: i32) -> Self::Integers {
        [0, 1, 2, 3].map(|k| first.wrapping_add(step.wrapping_mul(k)))
    }

    #[inline(always)]
    fn advance(integers: Self::Integers, by: i32) -> Self::Integers {
        integers.map(|integer| integer.wrapping_add(by))
    }

    #[inline(always)]
    fn from_integers(integers: Self::Integers) -> Self {
        Self(integers.map(|integer| integer as f32))
    }

    #[inline(always)]
    fn split(positions: Self::Integers) -> (Self, Self::Integers) {
        let fractions = Self(from_fn(|k| (positions[k] & FRACTION) as f32));
        (fractions, from_fn(|k| positions[k] >> FRACTION_BITS))
    }

    #[inline(always)]
    fn pick(self, lanes: Self::Integers) -> Self {
        Self(from_fn(|k| self.0[lanes[k] as usize % 4]))
    }
}
