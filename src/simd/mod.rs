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
pub(crate) mod dispatch;
#[cfg(target_arch = "aarch64")]
mod neon;
#[cfg(any(test, not(any(target_arch = "aarch64", target_feature = "simd128"))))]
mod portable;
mod shared;
mod vector;
#[cfg(target_feature = "simd128")]
mod wasm;

pub(crate) use buffer::Buffer;
#[cfg(test)]
pub(crate) use dispatch::tests;
pub(crate) use dispatch::{prefetch, run, widest};
pub(crate) use shared::Shared;
pub(crate) use vector::{FRACTION_BITS, Kernel, MAX_LANES, Vector, transpose};
