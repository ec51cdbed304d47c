//! Counts what a solver uses. The terms of the problem do the counting, so no solver can forget to.

use std::cell::{Cell, RefCell};
use std::rc::Rc;
use std::sync::Arc;

use super::Subset;

#[derive(Clone, Default)]
pub(crate) struct Meter(Rc<Counts>);

#[derive(Default)]
struct Counts {
    /// Views projected plus views backprojected.
    views: Cell<u64>,
    prox_calls: Cell<u64>,
    bytes: Cell<usize>,
    last_subset: RefCell<Option<Arc<Subset>>>,
    notes: RefCell<Vec<String>>,
}

impl Meter {
    /// Counts one application of a subset's operator or of its adjoint.
    pub fn count_subset(&self, subset: &Arc<Subset>) {
        self.0.views.update(|total| total + subset.views.len() as u64);
        self.0.last_subset.replace(Some(subset.clone()));
    }

    /// Tells the user something about the run, once.
    pub fn note(&self, note: String) {
        let mut notes = self.0.notes.borrow_mut();
        if !notes.contains(&note) {
            notes.push(note);
        }
    }

    /// Drops the notes that `work` makes.
    pub fn quietly<T>(&self, work: impl FnOnce() -> T) -> T {
        let kept = self.0.notes.borrow().len();
        let result = work();
        self.0.notes.borrow_mut().truncate(kept);
        result
    }

    pub fn notes(&self) -> Vec<String> {
        self.0.notes.borrow().clone()
    }

    pub fn last_views(&self) -> Vec<usize> {
        self.0.last_subset.borrow().as_ref().map(|subset| subset.views.clone()).unwrap_or_default()
    }

    pub fn count_prox(&self) {
        self.0.prox_calls.update(|calls| calls + 1);
    }

    pub fn count_bytes(&self, bytes: usize) {
        self.0.bytes.update(|total| total + bytes);
    }

    /// A buffer that counts toward the solver's memory.
    pub fn zeros<T: Clone + Default>(&self, len: usize) -> Vec<T> {
        self.count_bytes(len * size_of::<T>());
        vec![T::default(); len]
    }

    /// Data passes, for an operator with this many views.
    pub fn passes(&self, views: usize) -> f64 {
        self.0.views.get() as f64 / (2 * views) as f64
    }

    pub fn prox_calls(&self) -> u64 {
        self.0.prox_calls.get()
    }

    pub fn bytes(&self) -> usize {
        self.0.bytes.get()
    }
}
