//! Four lanes in WebAssembly.

use std::arch::wasm32::*;

use super::vector::{FRACTION, FRACTION_BITS, Vector};

#[derive(Clone, Copy)]
pub(super) struct Simd128(v128);

impl Vector for Simd128 {
    const LANES: usize = 4;
    type Integers = v128;

    #[inline(always)]
    fn splat(value: f32) -> Self {
        Self(f32x4_splat(value))
    }

    #[inline(always)]
    fn splat_quad([a, b, c, d]: [f32; 4]) -> Self {
        Self(f32x4(a, b, c, d))
    }

    #[inline(always)]
    unsafe fn load(from: *const f32) -> Self {
        unsafe { Self(v128_load(from.cast())) }
    }

    #[inline(always)]
    unsafe fn store(self, to: *mut f32) {
        unsafe { v128_store(to.cast(), self.0) }
    }

    #[inline(always)]
    unsafe fn load_pairs(at: impl Fn(usize, usize) -> *const f32) -> Self {
        unsafe { Self(v128_load64_lane::<1>(v128_load64_zero(at(0, 0).cast()), at(0, 1).cast())) }
    }

    #[inline(always)]
    unsafe fn store_pairs(self, at: impl Fn(usize, usize) -> *mut f32) {
        unsafe {
            v128_store64_lane::<0>(self.0, at(0, 0).cast());
            v128_store64_lane::<1>(self.0, at(0, 1).cast());
        }
    }

    #[inline(always)]
    fn add(self, other: Self) -> Self {
        Self(f32x4_add(self.0, other.0))
    }

    #[inline(always)]
    fn sub(self, other: Self) -> Self {
        Self(f32x4_sub(self.0, other.0))
    }

    #[inline(always)]
    fn mul(self, other: Self) -> Self {
        Self(f32x4_mul(self.0, other.0))
    }

    #[inline(always)]
    fn mul_add(self, factor: Self, term: Self) -> Self {
        self.mul(factor).add(term)
    }

    #[inline(always)]
    fn div(self, other: Self) -> Self {
        Self(f32x4_div(self.0, other.0))
    }

    #[inline(always)]
    fn sqrt(self) -> Self {
        Self(f32x4_sqrt(self.0))
    }

    #[inline(always)]
    fn at_least(self, bound: Self) -> Self {
        Self(f32x4_pmax(self.0, bound.0))
    }

    #[inline(always)]
    fn at_most(self, bound: Self) -> Self {
        Self(f32x4_pmin(self.0, bound.0))
    }

    #[inline(always)]
    fn zip(self, b: Self) -> [Self; 2] {
        [
            Self(i32x4_shuffle::<0, 4, 1, 5>(self.0, b.0)),
            Self(i32x4_shuffle::<2, 6, 3, 7>(self.0, b.0)),
        ]
    }

    #[inline(always)]
    fn zip_pairs(self, b: Self) -> [Self; 2] {
        [
            Self(i32x4_shuffle::<0, 1, 4, 5>(self.0, b.0)),
            Self(i32x4_shuffle::<2, 3, 6, 7>(self.0, b.0)),
        ]
    }

    #[inline(always)]
    fn spread(self, b: Self) -> [Self; 4] {
        [
            Self(i32x4_shuffle::<0, 0, 4, 4>(self.0, b.0)),
            Self(i32x4_shuffle::<1, 1, 5, 5>(self.0, b.0)),
            Self(i32x4_shuffle::<2, 2, 6, 6>(self.0, b.0)),
            Self(i32x4_shuffle::<3, 3, 7, 7>(self.0, b.0)),
        ]
    }

    #[inline(always)]
    fn reverse(self) -> Self {
        Self(i32x4_shuffle::<3, 2, 1, 0>(self.0, self.0))
    }

    #[inline(always)]
    fn quad_sum(self) -> [f32; 4] {
        unsafe { std::mem::transmute(self.0) }
    }

    #[inline(always)]
    fn ramp(first: i32, step: i32) -> Self::Integers {
        Self::advance(i32x4_mul(i32x4_splat(step), i32x4(0, 1, 2, 3)), first)
    }

    #[inline(always)]
    fn advance(integers: Self::Integers, by: i32) -> Self::Integers {
        i32x4_add(integers, i32x4_splat(by))
    }

    #[inline(always)]
    fn from_integers(integers: Self::Integers) -> Self {
        Self(f32x4_convert_i32x4(integers))
    }

    #[inline(always)]
    fn split(positions: Self::Integers) -> (Self, Self::Integers) {
        let fractions = v128_and(positions, i32x4_splat(FRACTION));
        let whole = u32x4_shr(positions, FRACTION_BITS as u32);
        let bytes = i32x4_add(i32x4_mul(whole, i32x4_splat(0x0404_0404)), i32x4_splat(0x0302_0100));
        (Self::from_integers(fractions), bytes)
    }

    #[inline(always)]
    fn pick(self, lanes: Self::Integers) -> Self {
        Self(i8x16_swizzle(self.0, lanes))
    }
}
