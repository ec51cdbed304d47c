//! A sum of many small changes.

use std::ops::{AddAssign, Range};

use ndarray::Array1;

use super::dense::Array;
use super::grid::Grid;
use super::operand::{Operand, combine_all, survey};
use super::pool::Pool;

/// An array that is only added to, such as SAGA's Σγⱼ. It is kept in `f64`, so that it does not drift.
pub struct RunningSum {
    values: Array1<f64>,
    grid: Grid,
    pool: Option<Pool>,
}

impl RunningSum {
    /// Zero, on the grid of `x`.
    pub fn zeros_like(x: &Array) -> Self {
        let (grid, pool) = (x.grid(), x.pool.clone());
        pool.iter().for_each(|pool| pool.count(grid.values() * size_of::<f64>()));
        Self { values: Array1::zeros(grid.values()), grid, pool }
    }
}

impl<R: Operand> AddAssign<R> for RunningSum {
    #[track_caller]
    fn add_assign(&mut self, change: R) {
        survey(&change, Some(self.grid));
        let values = self.values.as_slice_mut().unwrap_or_default();
        combine_all::<false, _>(values, &change, |sum, change| sum + f64::from(change));
    }
}

impl Operand for RunningSum {
    fn visit<'a>(&'a self, visitor: &mut impl FnMut(Grid, Option<&'a Pool>)) {
        visitor(self.grid, self.pool.as_ref());
    }

    #[inline(always)]
    fn entries(&self, range: Range<usize>, _: bool) -> impl Fn(usize, f32) -> f32 {
        let values = &self.values.as_slice().unwrap_or_default()[range];
        move |j, _| values[j] as f32
    }
}
