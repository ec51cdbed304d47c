//! A value that is found once, by work that can fail.

use std::sync::{Mutex, PoisonError};

use crate::error::Result;

pub(super) struct Cache<T>(Mutex<Option<T>>);

impl<T> Default for Cache<T> {
    fn default() -> Self {
        Self(Mutex::new(None))
    }
}

impl<T: Clone> Cache<T> {
    /// Other threads wait for the first. A failure is not kept, so the next call tries again.
    pub fn get(&self, find: impl FnOnce() -> Result<T>) -> Result<T> {
        let mut kept = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        let value = kept.take().map_or_else(find, Ok)?;
        Ok(kept.insert(value).clone())
    }
}
