//! Memory that starts on a cache line, so that whole vectors never straddle two.

use std::ops::{Deref, DerefMut};

#[derive(Clone, Copy)]
#[repr(C, align(64))]
struct CacheLine([f32; Buffer::LINE]);

/// A slice of `f32` made of whole cache lines.
#[derive(Clone, Default)]
pub(crate) struct Buffer(Vec<CacheLine>);

impl Buffer {
    /// The number of values in a cache line.
    pub const LINE: usize = 16;

    /// At least `len` zeros.
    pub fn zeros(len: usize) -> Self {
        Self(vec![CacheLine([0.0; Self::LINE]); len.div_ceil(Self::LINE)])
    }

    /// The first `len` values, of unspecified content. It grows if it must.
    pub fn first(&mut self, len: usize) -> &mut [f32] {
        if self.len() < len {
            *self = Self::zeros(len);
        }
        &mut self[..len]
    }
}

impl Deref for Buffer {
    type Target = [f32];

    #[inline(always)]
    fn deref(&self) -> &[f32] {
        // SAFETY: a cache line is `LINE` values with no padding.
        unsafe { std::slice::from_raw_parts(self.0.as_ptr().cast(), self.0.len() * Self::LINE) }
    }
}

impl DerefMut for Buffer {
    #[inline(always)]
    fn deref_mut(&mut self) -> &mut [f32] {
        // SAFETY: as in `deref`.
        unsafe {
            std::slice::from_raw_parts_mut(self.0.as_mut_ptr().cast(), self.0.len() * Self::LINE)
        }
    }
}
