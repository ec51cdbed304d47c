//! Explicit matrices on the row-major image. A view is one row of the matrix.

use std::fmt;
use std::panic::RefUnwindSafe;
use std::sync::Arc;

use ndarray::ArrayView2;

use super::identity::pick;
use super::interface::Operator;
use crate::array::Grid;
use crate::error::first_fault;
use crate::{Error, Result, vector};

/// A dense matrix.
#[derive(Clone)]
pub struct Matrix {
    grid: Grid,
    entries: Arc<dyn AsRef<[f32]> + Send + Sync + RefUnwindSafe>,
    rows: Vec<usize>,
}

impl fmt::Debug for Matrix {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.debug_list().entries(self.rows()).finish()
    }
}

impl Matrix {
    /// Takes a matrix with one column for each value of `grid`.
    pub fn new(grid: Grid, matrix: ArrayView2<f32>) -> Result<Self> {
        Self::holding(grid, matrix.ncols(), Vec::from_iter(matrix.iter().copied()))
    }

    /// The same from its entries, row by row, which it does not copy.
    pub fn holding(
        grid: Grid,
        columns: usize,
        entries: impl AsRef<[f32]> + Send + Sync + RefUnwindSafe + 'static,
    ) -> Result<Self> {
        let rows = entries.as_ref().len().checked_div(columns).unwrap_or(0);
        check_matrix(grid, [rows, columns], entries.as_ref())?;
        let is_ragged = rows * columns != entries.as_ref().len();
        first_fault([(is_ragged, "the matrix's last row is cut short", "Give whole rows")])?;
        Ok(Self { grid, entries: Arc::new(entries), rows: (0..rows).collect() })
    }

    fn rows(&self) -> impl Iterator<Item = &[f32]> {
        let (columns, entries) = (self.grid.values(), (*self.entries).as_ref());
        self.rows.iter().map(move |row| &entries[row * columns..][..columns])
    }
}

pub(super) fn check_matrix<'a>(
    grid: Grid,
    [rows, columns]: [usize; 2],
    entries: impl IntoIterator<Item = &'a f32>,
) -> Result<()> {
    if rows == 0 || columns != grid.values() {
        return Err(Error::new(
            format!("the matrix is {rows} × {columns}, but the image is {grid}"),
            format!(
                "Give the matrix {} columns, one for each pixel, or change the image's size",
                grid.values()
            ),
        ));
    }
    if !entries.into_iter().all(|entry| entry.is_finite()) {
        return Err(Error::new(
            "the matrix holds NaN or infinite entries",
            "Replace them with numbers",
        ));
    }
    Ok(())
}

impl Operator for Matrix {
    fn grid(&self) -> Grid {
        self.grid
    }

    fn data_shape(&self) -> (usize, usize) {
        (self.rows.len(), 1)
    }

    fn forward(&self, image: &[f32], data: &mut [f32]) {
        data.iter_mut()
            .zip(self.rows())
            .for_each(|(value, row)| *value = vector::dot(row, image) as f32);
    }

    fn adjoint(&self, data: &[f32], image: &mut [f32]) {
        image.fill(0.0);
        data.iter().zip(self.rows()).for_each(|(&value, row)| vector::add(image, [(value, row)]));
    }

    fn subset(&self, views: &[usize]) -> Arc<dyn Operator> {
        Arc::new(Self {
            grid: self.grid,
            entries: self.entries.clone(),
            rows: pick(&self.rows, views),
        })
    }

    fn is_nonnegative(&self) -> bool {
        self.rows().flatten().all(|&entry| entry >= 0.0)
    }

    fn known_norm(&self) -> Option<f64> {
        self.rows().next().filter(|_| self.rows.len() == 1).map(vector::norm)
    }
}

/// The square matrix with 2 on its diagonal and −1 beside it: the paper's ill-conditioned example.
#[derive(Clone, Debug)]
pub(crate) struct Tridiagonal {
    grid: Grid,
    rows: Vec<usize>,
}

impl Tridiagonal {
    /// The matrix with one row and one column for each value of `grid`.
    pub fn new(grid: Grid) -> Self {
        Self { grid, rows: (0..grid.values()).collect() }
    }

    /// The (column, entry) pairs of a row.
    fn row(&self, row: usize) -> impl Iterator<Item = (usize, f32)> {
        let size = self.grid.values();
        [(row.wrapping_sub(1), -1.0), (row, 2.0), (row + 1, -1.0)]
            .into_iter()
            .filter(move |&(column, _)| column < size)
    }
}

impl Operator for Tridiagonal {
    fn grid(&self) -> Grid {
        self.grid
    }

    fn data_shape(&self) -> (usize, usize) {
        (self.rows.len(), 1)
    }

    fn forward(&self, image: &[f32], data: &mut [f32]) {
        for (value, &row) in data.iter_mut().zip(&self.rows) {
            // The terms nearly cancel at the solution.
            *value =
                self.row(row).map(|(column, entry)| f64::from(entry * image[column])).sum::<f64>()
                    as f32;
        }
    }

    fn adjoint(&self, data: &[f32], image: &mut [f32]) {
        image.fill(0.0);
        for (value, &row) in data.iter().zip(&self.rows) {
            self.row(row).for_each(|(column, entry)| image[column] += entry * value);
        }
    }

    fn subset(&self, views: &[usize]) -> Arc<dyn Operator> {
        Arc::new(Self { grid: self.grid, rows: pick(&self.rows, views) })
    }

    fn known_norm(&self) -> Option<f64> {
        let size = self.grid.values();
        (self.rows.len() == size)
            .then(|| 2.0 + 2.0 * libm::cos(std::f64::consts::PI / (size + 1) as f64))
    }
}
