//! Lists of named things that a program can add to: algorithms, estimators, fidelities, regularisers.
//!
//! The lists are `'static`, so each addition leaves its list's old copy behind: a few kilobytes.

use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Mutex, PoisonError};

use crate::choice::{Alternative, canonical};
use crate::error::{Error, Result};

/// How many entries have been added, to any list.
static ADDITIONS: AtomicUsize = AtomicUsize::new(0);

pub(crate) struct Registry<T: 'static>(Mutex<&'static [T]>);

impl<T: Clone> Registry<T> {
    pub const fn new(built_in: &'static [T]) -> Self {
        Self(Mutex::new(built_in))
    }

    pub fn all(&self) -> &'static [T] {
        *self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Adds an entry, unless its name is misspelt or among the `reserved` or the entries so far.
    pub fn add(
        &self,
        entry: T,
        name: impl Fn(&T) -> &'static str,
        reserved: &[Alternative],
    ) -> Result<&'static T> {
        let (new, mut entries) =
            (name(&entry), self.0.lock().unwrap_or_else(PoisonError::into_inner));
        if new.is_empty() || !new.chars().all(|c| matches!(c, 'a'..='z' | '0'..='9' | '-')) {
            return Err(Error::new(
                format!("`{new}` cannot be a name in the catalogue"),
                format!("Use small letters, digits and hyphens, as in `{}`", canonical(new)),
            ));
        }
        if entries.iter().map(name).chain(reserved.iter().map(|r| r.name)).any(|old| old == new) {
            return Err(Error::new(
                format!("the catalogue already has `{new}`"),
                "Choose another name, and register each entry once",
            ));
        }
        *entries = entries.iter().cloned().chain([entry]).collect::<Vec<_>>().leak();
        ADDITIONS.fetch_add(1, Ordering::SeqCst);
        Ok(&entries[entries.len() - 1])
    }
}

/// A list that follows from the registries, and is made again when one of them has grown.
pub(crate) struct Derived<T: 'static>(Mutex<Option<(usize, &'static [T])>>);

impl<T> Derived<T> {
    pub const fn new() -> Self {
        Self(Mutex::new(None))
    }

    pub fn get(&self, make: impl FnOnce() -> Vec<T>) -> &'static [T] {
        let mut kept = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        let additions = ADDITIONS.load(Ordering::SeqCst);
        kept.take_if(|(then, _)| *then != additions);
        kept.get_or_insert_with(|| (additions, make().leak())).1
    }
}
