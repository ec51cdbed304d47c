//! How far an iterate moves between two looks at it.

use super::dense::Array;
use super::grid::Grid;
use super::step::Step;

/// An iterate as it was at the last look.
pub(crate) struct Trail {
    stride: usize,
    then: Array,
}

impl Trail {
    /// An iterate of more than `most` values is judged by every so many of them.
    pub fn new(x: &Array, most: usize) -> Self {
        let (len, columns) = (x.values().len(), x.grid().columns);
        // A stride that shares a factor with the rows would see only some columns.
        let is_apart = |stride: &usize| {
            (2..=*stride).all(|k| !(stride.is_multiple_of(k) && columns.is_multiple_of(k)))
        };
        let stride = (len.div_ceil(most).max(1)..len).find(is_apart).unwrap_or(1);
        let mut trail = Self { stride, then: x.spare(Grid::signal(len.div_ceil(stride))) };
        trail.look(x, &1.0.into());
        trail
    }

    /// Σ (xⱼ − its value at the last look)²/τⱼ
    pub fn look(&mut self, x: &Array, tau: &Step) -> f64 {
        let (stride, diagonal) = (self.stride, tau.diagonal.as_deref().map(Array::values));
        let pairs = self.then.values_mut().iter_mut().zip(x.values().iter().step_by(stride));
        let squares = pairs.enumerate().map(|(j, (then, &now))| {
            let moved = f64::from(now - std::mem::replace(then, now));
            moved * moved / diagonal.map_or(1.0, |diagonal| f64::from(diagonal[j * stride]))
        });
        stride as f64 * squares.sum::<f64>() / f64::from(tau.size)
    }
}
