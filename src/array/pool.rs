//! The storage that the arrays of one run take and give back.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use ndarray::Array1;

#[derive(Clone, Default)]
pub struct Pool(Arc<Mutex<Store>>);

#[derive(Default)]
struct Store {
    /// The latest to come back is the last, and the likeliest to be in the cache.
    spare: Vec<Array1<f32>>,
    /// In use and spare.
    bytes: usize,
}

impl Pool {
    fn store(&self) -> MutexGuard<'_, Store> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// `len` values of unspecified content.
    pub(super) fn take(&self, len: usize) -> Array1<f32> {
        let mut store = self.store();
        match store.spare.iter().rposition(|spare| spare.len() == len) {
            Some(index) => store.spare.remove(index),
            None => {
                store.bytes += len * size_of::<f32>();
                Array1::zeros(len)
            }
        }
    }

    pub(super) fn give_back(&self, values: Array1<f32>) {
        self.store().spare.push(values);
    }

    /// Frees what is spare, such as the temporaries of set-up.
    pub(crate) fn trim(&self) {
        let mut store = self.store();
        let freed: usize = std::mem::take(&mut store.spare).iter().map(Array1::len).sum();
        store.bytes -= freed * size_of::<f32>();
    }

    /// Counts memory that a run holds outside its arrays.
    pub(crate) fn count(&self, bytes: usize) {
        self.store().bytes += bytes;
    }

    pub(crate) fn bytes(&self) -> usize {
        self.store().bytes
    }
}
