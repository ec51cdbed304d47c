//! An array that the threads of one kernel write to together.

use std::marker::PhantomData;

/// Each thread must keep to its own entries.
#[derive(Clone, Copy)]
pub(crate) struct Shared<'a>(*mut f32, PhantomData<&'a mut [f32]>);

// SAFETY: it only hands out its address, and whoever writes there keeps to their own entries.
unsafe impl Sync for Shared<'_> {}

impl<'a> Shared<'a> {
    pub fn new(values: &'a mut [f32]) -> Self {
        Self(values.as_mut_ptr(), PhantomData)
    }

    #[inline(always)]
    pub fn at(self, index: usize) -> *mut f32 {
        self.0.wrapping_add(index)
    }
}
