//! Gives a kernel the widest vector that this processor has.

use super::vector::{Kernel, Vector};

/// Runs a kernel with the best instructions that this processor has.
#[inline]
pub(crate) fn run<K: Kernel>(kernel: K) -> K::Output {
    #[cfg(test)]
    if tests::PORTABLE.get() {
        return kernel.run::<super::portable::Portable>();
    }
    #[cfg(target_arch = "x86_64")]
    if is_x86_feature_detected!("avx2") && is_x86_feature_detected!("fma") {
        // SAFETY: the processor has both features.
        return unsafe { super::avx2::run(kernel) };
    }
    #[cfg(target_arch = "aarch64")]
    return kernel.run::<super::neon::Neon>();
    #[cfg(target_feature = "simd128")]
    return kernel.run::<super::wasm::Simd128>();
    #[cfg(not(any(target_arch = "aarch64", target_feature = "simd128")))]
    kernel.run::<super::portable::Portable>()
}

/// Lets the compiler vectorise a plain loop with the best instructions that this processor has.
/// The results are the same with any.
macro_rules! widest {
    ($work:expr) => {
        $crate::simd::dispatch::run_plain(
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

/// Asks for the cache line at an address, which need not be valid, where the processor takes such hints.
#[inline(always)]
pub(crate) fn prefetch(_address: *const f32) {
    #[cfg(target_arch = "x86_64")]
    // SAFETY: every x86-64 processor has the instruction, and it never faults.
    unsafe {
        std::arch::x86_64::_mm_prefetch::<{ std::arch::x86_64::_MM_HINT_T1 }>(_address.cast());
    }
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
