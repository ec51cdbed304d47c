//! The few vector instructions that the kernels need, on each kind of processor.
//!
//! A [`Kernel`] is written once, generic over [`Vector`], and [`run`] gives it the widest vector
//! that this processor has. Everything between `run` and the instructions must be
//! `#[inline(always)]`: a function that is not inlined is compiled without AVX2. Avoid
//! `array::map`, `array::from_fn` and iterating over arrays by value: only link-time optimisation
//! inlines them reliably.

#![allow(unsafe_code)]

#[cfg(target_arch = "x86_64")]
mod avx2;
mod buffer;
#[cfg(target_arch = "aarch64")]
mod neon;
#[cfg(any(test, not(any(target_arch = "aarch64", target_feature = "simd128"))))]
mod portable;
#[cfg(target_feature = "simd128")]
mod wasm;

pub(crate) use buffer::Buffer;

/// The most lanes that any [`Vector`] has.
pub(crate) const MAX_LANES: usize = 8;

/// One or two quads of `f32`. Shuffles of lanes treat each quad alike. The provided methods are
/// for one quad, so a wider vector must replace them.
///
/// Every pointer that an `unsafe` method is given must be valid for the values it loads or stores.
/// None needs more alignment than an `f32`.
pub(crate) trait Vector: Copy {
    /// 4 or 8.
    const LANES: usize;
    /// As many `i32` lanes, with arithmetic that wraps.
    type Integers: Copy;

    fn splat(value: f32) -> Self;
    fn splat_quad(quad: [f32; 4]) -> Self;
    unsafe fn load(from: *const f32) -> Self;
    unsafe fn store(self, to: *mut f32);
    /// Loads quad q from `at(q)`.
    #[inline(always)]
    unsafe fn load_quads(at: impl Fn(usize) -> *const f32) -> Self {
        unsafe { Self::load(at(0)) }
    }
    #[inline(always)]
    unsafe fn store_quads(self, at: impl Fn(usize) -> *mut f32) {
        unsafe { self.store(at(0)) }
    }
    /// Loads the first pair of quad q from `at(q, 0)` and the second from `at(q, 1)`.
    unsafe fn load_pairs(at: impl Fn(usize, usize) -> *const f32) -> Self;
    unsafe fn store_pairs(self, at: impl Fn(usize, usize) -> *mut f32);

    fn add(self, other: Self) -> Self;
    fn sub(self, other: Self) -> Self;
    fn mul(self, other: Self) -> Self;
    /// self · factor + term, rounded once or twice.
    fn mul_add(self, factor: Self, term: Self) -> Self;
    fn div(self, other: Self) -> Self;
    fn sqrt(self) -> Self;
    /// The greater of the two. A NaN in `self` stays.
    fn at_least(self, bound: Self) -> Self;
    /// The lesser of the two. A NaN in `self` stays.
    fn at_most(self, bound: Self) -> Self;

    /// [a₀, b₀, a₁, b₁] and [a₂, b₂, a₃, b₃]
    fn zip(self, b: Self) -> [Self; 2];
    /// [a₀, a₁, b₀, b₁] and [a₂, a₃, b₂, b₃]
    fn zip_pairs(self, b: Self) -> [Self; 2];
    /// [aₖ, aₖ, bₖ, bₖ] for each k.
    fn spread(self, b: Self) -> [Self; 4];
    /// [a₃, a₂, a₁, a₀]
    fn reverse(self) -> Self;
    /// The quads of `self` and `b` in turn.
    #[inline(always)]
    fn zip_quads(self, b: Self) -> [Self; 2] {
        [self, b]
    }
    /// The sum of the quads.
    fn quad_sum(self) -> [f32; 4];

    /// first + k · step in lane k.
    fn ramp(first: i32, step: i32) -> Self::Integers;
    fn advance(integers: Self::Integers, by: i32) -> Self::Integers;
    fn from_integers(integers: Self::Integers) -> Self;
}

/// Work that can be done with any [`Vector`].
pub(crate) trait Kernel {
    type Output;

    /// Must be `#[inline(always)]`.
    fn run<V: Vector>(self) -> Self::Output;
}

/// Runs a kernel with the best instructions that this processor has.
#[inline]
pub(crate) fn run<K: Kernel>(kernel: K) -> K::Output {
    #[cfg(test)]
    if tests::PORTABLE.get() {
        return kernel.run::<portable::Portable>();
    }
    #[cfg(target_arch = "x86_64")]
    if is_x86_feature_detected!("avx2") && is_x86_feature_detected!("fma") {
        // SAFETY: the processor has both features.
        return unsafe { avx2::run(kernel) };
    }
    #[cfg(target_arch = "aarch64")]
    return kernel.run::<neon::Neon>();
    #[cfg(target_feature = "simd128")]
    return kernel.run::<wasm::Simd128>();
    #[cfg(not(any(target_arch = "aarch64", target_feature = "simd128")))]
    kernel.run::<portable::Portable>()
}

/// Lets the compiler vectorise a plain loop with the best instructions that this processor has.
/// The results are the same with any.
macro_rules! widest {
    ($work:expr) => {
        $crate::simd::run_plain(
            #[inline(always)]
            move || $work,
        )
    };
}
pub(crate) use widest;

#[inline]
pub(crate) fn run_plain<T>(work: impl FnOnce() -> T) -> T {
    struct Plain<F>(F);

    impl<T, F: FnOnce() -> T> Kernel for Plain<F> {
        type Output = T;

        #[inline(always)]
        fn run<V: Vector>(self) -> T {
            self.0()
        }
    }

    run(Plain(work))
}

/// Transposes the 4 × 4 block in each quad.
#[inline(always)]
pub(crate) fn transpose<V: Vector>([a, b, c, d]: [V; 4]) -> [V; 4] {
    let ([ab_low, ab_high], [cd_low, cd_high]) = (a.zip(b), c.zip(d));
    let ([first, second], [third, fourth]) = (ab_low.zip_pairs(cd_low), ab_high.zip_pairs(cd_high));
    [first, second, third, fourth]
}

#[cfg(test)]
pub(crate) mod tests {
    use std::cell::Cell;

    #[cfg(target_arch = "wasm32")]
    wasm_bindgen_test::wasm_bindgen_test_configure!(run_in_dedicated_worker);

    thread_local!(pub(super) static PORTABLE: Cell<bool> = const { Cell::new(false) });

    /// Runs a check with this processor's vectors, then with the portable ones.
    pub(crate) fn with_each_vector(check: impl Fn()) {
        check();
        PORTABLE.set(true);
        check();
        PORTABLE.set(false);
    }
}
