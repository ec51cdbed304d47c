//! Four lanes on 64-bit Arm processors, all of which have NEON.

use std::arch::aarch64::*;

use super::vector::{FRACTION, FRACTION_BITS, Vector};

#[derive(Clone, Copy)]
pub(super) struct Neon(float32x4_t);

impl Vector for Neon {
    const LANES: usize = 4;
    type Integers = int32x4_t;

    #[inline(always)]
    fn splat(value: f32) -> Self {
        unsafe { Self(vdupq_n_f32(value)) }
    }

    #[inline(always)]
    fn splat_quad([a, b, c, d]: [f32; 4]) -> Self {
        unsafe { Self::load([a, b, c, d].as_ptr()) }
    }

    #[inline(always)]
    unsafe fn load(from: *const f32) -> Self {
        unsafe { Self(vld1q_f32(from)) }
    }

    #[inline(always)]
    unsafe fn store(self, to: *mut f32) {
        unsafe { vst1q_f32(to, self.0) }
    }

    #[inline(always)]
    unsafe fn load_pairs(at: impl Fn(usize, usize) -> *const f32) -> Self {
        unsafe { Self(vcombine_f32(vld1_f32(at(0, 0)), vld1_f32(at(0, 1)))) }
    }

    #[inline(always)]
    unsafe fn store_pairs(self, at: impl Fn(usize, usize) -> *mut f32) {
        unsafe {
            vst1_f32(at(0, 0), vget_low_f32(self.0));
            vst1_f32(at(0, 1), vget_high_f32(self.0));
        }
    }

    #[inline(always)]
    fn add(self, other: Self) -> Self {
        unsafe { Self(vaddq_f32(self.0, other.0)) }
    }

    #[inline(always)]
    fn sub(self, other: Self) -> Self {
        unsafe { Self(vsubq_f32(self.0, other.0)) }
    }

    #[inline(always)]
    fn mul(self, other: Self) -> Self {
        unsafe { Self(vmulq_f32(self.0, other.0)) }
    }

    #[inline(always)]
    fn mul_add(self, factor: Self, term: Self) -> Self {
        unsafe { Self(vfmaq_f32(term.0, self.0, factor.0)) }
    }

    #[inline(always)]
    fn div(self, other: Self) -> Self {
        unsafe { Self(vdivq_f32(self.0, other.0)) }
    }

    #[inline(always)]
    fn sqrt(self) -> Self {
        unsafe { Self(vsqrtq_f32(self.0)) }
    }

    #[inline(always)]
    fn at_least(self, bound: Self) -> Self {
        unsafe { Self(vmaxq_f32(self.0, bound.0)) }
    }

    #[inline(always)]
    fn at_most(self, bound: Self) -> Self {
        unsafe { Self(vminq_f32(self.0, bound.0)) }
    }

    #[inline(always)]
    fn zip(self, b: Self) -> [Self; 2] {
        unsafe { [Self(vzip1q_f32(self.0, b.0)), Self(vzip2q_f32(self.0, b.0))] }
    }

    #[inline(always)]
    fn zip_pairs(self, b: Self) -> [Self; 2] {
        unsafe {
            [
                Self(vcombine_f32(vget_low_f32(self.0), vget_low_f32(b.0))),
                Self(vcombine_f32(vget_high_f32(self.0), vget_high_f32(b.0))),
            ]
        }
    }

    #[inline(always)]
    fn spread(self, b: Self) -> [Self; 4] {
        unsafe {
            let (low, high) = (vzip1q_f32(self.0, b.0), vzip2q_f32(self.0, b.0));
            [
                Self(vzip1q_f32(low, low)),
                Self(vzip2q_f32(low, low)),
                Self(vzip1q_f32(high, high)),
                Self(vzip2q_f32(high, high)),
            ]
        }
    }

    #[inline(always)]
    fn reverse(self) -> Self {
        unsafe {
            let swapped = vrev64q_f32(self.0);
            Self(vextq_f32::<2>(swapped, swapped))
        }
    }

    #[inline(always)]
    fn quad_sum(self) -> [f32; 4] {
        unsafe { std::mem::transmute(self.0) }
    }

    #[inline(always)]
    fn ramp(first: i32, step: i32) -> Self::Integers {
        unsafe { vmlaq_n_s32(vdupq_n_s32(first), vld1q_s32([0, 1, 2, 3].as_ptr()), step) }
    }

    #[inline(always)]
    fn advance(integers: Self::Integers, by: i32) -> Self::Integers {
        unsafe { vaddq_s32(integers, vdupq_n_s32(by)) }
    }

    #[inline(always)]
    fn from_integers(integers: Self::Integers) -> Self {
        unsafe { Self(vcvtq_f32_s32(integers)) }
    }

    #[inline(always)]
    fn split(positions: Self::Integers) -> (Self, Self::Integers) {
        unsafe {
            let fractions = vandq_s32(positions, vdupq_n_s32(FRACTION));
            let whole = vshrq_n_u32::<FRACTION_BITS>(vreinterpretq_u32_s32(positions));
            let bytes = vmlaq_n_u32(vdupq_n_u32(0x0302_0100), whole, 0x0404_0404);
            (Self::from_integers(fractions), vreinterpretq_s32_u32(bytes))
        }
    }

    #[inline(always)]
    fn pick(self, lanes: Self::Integers) -> Self {
        unsafe {
            let bytes = vqtbl1q_u8(vreinterpretq_u8_f32(self.0), vreinterpretq_u8_s32(lanes));
            Self(vreinterpretq_f32_u8(bytes))
        }
    }
}
