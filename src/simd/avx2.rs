//! Eight lanes on x86-64 processors with AVX2 and FMA.

use std::arch::x86_64::*;

use super::vector::{FRACTION, FRACTION_BITS, Kernel, Vector};

/// Private, so that its methods run only under [`run`], where their instructions exist.
#[derive(Clone, Copy)]
struct Avx2(__m256);

#[target_feature(enable = "avx2,fma")]
pub(super) fn run<K: Kernel>(kernel: K) -> K::Output {
    kernel.run::<Avx2>()
}

impl Vector for Avx2 {
    const LANES: usize = 8;
    type Integers = __m256i;

    #[inline(always)]
    fn splat(value: f32) -> Self {
        unsafe { Self(_mm256_set1_ps(value)) }
    }

    #[inline(always)]
    fn splat_quad([a, b, c, d]: [f32; 4]) -> Self {
        unsafe { Self(_mm256_setr_ps(a, b, c, d, a, b, c, d)) }
    }

    #[inline(always)]
    unsafe fn load(from: *const f32) -> Self {
        unsafe { Self(_mm256_loadu_ps(from)) }
    }

    #[inline(always)]
    unsafe fn store(self, to: *mut f32) {
        unsafe { _mm256_storeu_ps(to, self.0) }
    }

    #[inline(always)]
    unsafe fn load_quads(at: impl Fn(usize) -> *const f32) -> Self {
        unsafe { Self(_mm256_loadu2_m128(at(1), at(0))) }
    }

    #[inline(always)]
    unsafe fn store_quads(self, at: impl Fn(usize) -> *mut f32) {
        unsafe { _mm256_storeu2_m128(at(1), at(0), self.0) }
    }

    #[inline(always)]
    unsafe fn load_pairs(at: impl Fn(usize, usize) -> *const f32) -> Self {
        unsafe {
            let pair = |quad, half| at(quad, half).cast::<f64>().read_unaligned();
            Self(_mm256_castpd_ps(_mm256_setr_pd(pair(0, 0), pair(0, 1), pair(1, 0), pair(1, 1))))
        }
    }

    #[inline(always)]
    unsafe fn store_pairs(self, at: impl Fn(usize, usize) -> *mut f32) {
        unsafe {
            let pairs: [f64; 4] = std::mem::transmute(self.0);
            for (k, &pair) in pairs.iter().enumerate() {
                at(k / 2, k % 2).cast::<f64>().write_unaligned(pair);
            }
        }
    }

    #[inline(always)]
    fn add(self, other: Self) -> Self {
        unsafe { Self(_mm256_add_ps(self.0, other.0)) }
    }

    #[inline(always)]
    fn sub(self, other: Self) -> Self {
        unsafe { Self(_mm256_sub_ps(self.0, other.0)) }
    }

    #[inline(always)]
    fn mul(self, other: Self) -> Self {
        unsafe { Self(_mm256_mul_ps(self.0, other.0)) }
    }

    #[inline(always)]
    fn mul_add(self, factor: Self, term: Self) -> Self {
        unsafe { Self(_mm256_fmadd_ps(self.0, factor.0, term.0)) }
    }

    #[inline(always)]
    fn div(self, other: Self) -> Self {
        unsafe { Self(_mm256_div_ps(self.0, other.0)) }
    }

    #[inline(always)]
    fn sqrt(self) -> Self {
        unsafe { Self(_mm256_sqrt_ps(self.0)) }
    }

    #[inline(always)]
    fn at_least(self, bound: Self) -> Self {
        unsafe { Self(_mm256_max_ps(bound.0, self.0)) }
    }

    #[inline(always)]
    fn at_most(self, bound: Self) -> Self {
        unsafe { Self(_mm256_min_ps(bound.0, self.0)) }
    }

    #[inline(always)]
    fn zip(self, b: Self) -> [Self; 2] {
        unsafe { [Self(_mm256_unpacklo_ps(self.0, b.0)), Self(_mm256_unpackhi_ps(self.0, b.0))] }
    }

    #[inline(always)]
    fn zip_pairs(self, b: Self) -> [Self; 2] {
        unsafe {
            [
                Self(_mm256_shuffle_ps::<0x44>(self.0, b.0)),
                Self(_mm256_shuffle_ps::<0xEE>(self.0, b.0)),
            ]
        }
    }

    #[inline(always)]
    fn spread(self, b: Self) -> [Self; 4] {
        unsafe {
            [
                Self(_mm256_shuffle_ps::<0x00>(self.0, b.0)),
                Self(_mm256_shuffle_ps::<0x55>(self.0, b.0)),
                Self(_mm256_shuffle_ps::<0xAA>(self.0, b.0)),
                Self(_mm256_shuffle_ps::<0xFF>(self.0, b.0)),
            ]
        }
    }

    #[inline(always)]
    fn reverse(self) -> Self {
        unsafe { Self(_mm256_permute_ps::<0x1B>(self.0)) }
    }

    #[inline(always)]
    fn zip_quads(self, b: Self) -> [Self; 2] {
        unsafe {
            [
                Self(_mm256_permute2f128_ps::<0x20>(self.0, b.0)),
                Self(_mm256_permute2f128_ps::<0x31>(self.0, b.0)),
            ]
        }
    }

    #[inline(always)]
    fn quad_sum(self) -> [f32; 4] {
        unsafe {
            std::mem::transmute(_mm_add_ps(
                _mm256_castps256_ps128(self.0),
                _mm256_extractf128_ps::<1>(self.0),
            ))
        }
    }

    #[inline(always)]
    fn ramp(first: i32, step: i32) -> Self::Integers {
        unsafe {
            let steps = _mm256_mullo_epi32(
                _mm256_set1_epi32(step),
                _mm256_setr_epi32(0, 1, 2, 3, 4, 5, 6, 7),
            );
            Self::advance(steps, first)
        }
    }

    #[inline(always)]
    fn advance(integers: Self::Integers, by: i32) -> Self::Integers {
        unsafe { _mm256_add_epi32(integers, _mm256_set1_epi32(by)) }
    }

    #[inline(always)]
    fn from_integers(integers: Self::Integers) -> Self {
        unsafe { Self(_mm256_cvtepi32_ps(integers)) }
    }

    #[inline(always)]
    fn split(positions: Self::Integers) -> (Self, Self::Integers) {
        unsafe {
            let fractions = _mm256_and_si256(positions, _mm256_set1_epi32(FRACTION));
            (Self::from_integers(fractions), _mm256_srli_epi32::<FRACTION_BITS>(positions))
        }
    }

    #[inline(always)]
    fn pick(self, lanes: Self::Integers) -> Self {
        unsafe { Self(_mm256_permutevar8x32_ps(self.0, lanes)) }
    }
}
