//! A quantity that is one number for all entries, or has a value for each.

use std::borrow::Cow;
use std::sync::Arc;

use super::dense::Array;
use super::step::Step;

/// A background, or a regulariser's weights. Clones share the values.
#[derive(Clone)]
pub(crate) enum PerEntry {
    Uniform(f32),
    Varying(Arc<Array>),
}

impl PerEntry {
    pub fn is_uniformly(&self, value: f32) -> bool {
        matches!(*self, Self::Uniform(own) if own == value)
    }

    /// Its values, in the form that stands in expressions.
    pub fn each(&self) -> Step<'_> {
        match self {
            Self::Uniform(value) => value.into(),
            Self::Varying(values) => Step { size: 1.0, diagonal: Some(Cow::Borrowed(values)) },
        }
    }

    pub fn at(&self, index: usize) -> f32 {
        match self {
            Self::Uniform(value) => *value,
            Self::Varying(values) => values.values()[index],
        }
    }

    pub fn least(&self) -> f32 {
        match self {
            Self::Uniform(value) => *value,
            Self::Varying(values) => values.values().iter().copied().fold(f32::INFINITY, f32::min),
        }
    }

    /// See [`Array::select_rows`].
    pub fn select_rows(&self, rows: &[usize]) -> Self {
        match self {
            Self::Uniform(_) => self.clone(),
            Self::Varying(values) => Self::Varying(Arc::new(values.select_rows(rows))),
        }
    }
}
