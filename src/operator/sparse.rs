//! A sparse matrix on the row-major image. A view is one row of the matrix.

use std::sync::Arc;

use super::identity::pick;
use super::interface::Operator;
use super::matrix::check_matrix;
use crate::array::Grid;
use crate::error::first_fault;
use crate::{Result, vector};

/// A sparse matrix. Its subsets share the entries.
pub struct Sparse {
    grid: Grid,
    entries: Arc<CompressedRows>,
    rows: Vec<usize>,
}

struct CompressedRows {
    row_starts: Vec<usize>,
    columns: Vec<u32>,
    values: Vec<f32>,
    nonnegative: bool,
}

impl Sparse {
    /// Takes a matrix in compressed rows, within each of which the columns ascend.
    pub fn new(
        grid: Grid,
        shape: [usize; 2],
        row_starts: Vec<usize>,
        columns: Vec<u32>,
        values: Vec<f32>,
    ) -> Result<Self> {
        check_matrix(grid, shape, &values)?;
        let is_sound = |ends: &[usize]| {
            let row = columns.get(ends[0]..ends[1]);
            row.is_some_and(|row| {
                row.is_sorted_by(|a, b| a < b)
                    && row.last().is_none_or(|&last| (last as usize) < shape[1])
            })
        };
        let fits = row_starts.len() == shape[0] + 1 && columns.len() == values.len();
        first_fault([(
            !(fits && row_starts.windows(2).all(is_sound)),
            "the indices of the sparse matrix do not fit it",
            "Give each row's columns once each, in order",
        )])?;
        let nonnegative = values.iter().all(|&value| value >= 0.0);
        let entries = Arc::new(CompressedRows { row_starts, columns, values, nonnegative });
        Ok(Self { grid, entries, rows: (0..shape[0]).collect() })
    }

    fn rows(&self) -> impl Iterator<Item = (&[u32], &[f32])> {
        let CompressedRows { row_starts, columns, values, .. } = &*self.entries;
        let ranges = self.rows.iter().map(|&row| row_starts[row]..row_starts[row + 1]);
        ranges.map(|range| (&columns[range.clone()], &values[range]))
    }
}

impl Operator for Sparse {
    fn grid(&self) -> Grid {
        self.grid
    }

    fn data_shape(&self) -> (usize, usize) {
        (self.rows.len(), 1)
    }

    fn forward(&self, image: &[f32], data: &mut [f32]) {
        let product = |(&column, &entry): (&u32, &f32)| f64::from(entry * image[column as usize]);
        for (datum, (columns, entries)) in data.iter_mut().zip(self.rows()) {
            *datum = columns.iter().zip(entries).map(product).sum::<f64>() as f32;
        }
    }

    fn adjoint(&self, data: &[f32], image: &mut [f32]) {
        image.fill(0.0);
        for (datum, (columns, entries)) in data.iter().zip(self.rows()) {
            for (&column, entry) in columns.iter().zip(entries) {
                image[column as usize] += entry * datum;
            }
        }
    }

    fn subset(&self, views: &[usize]) -> Arc<dyn Operator> {
        Arc::new(Self {
            grid: self.grid,
            entries: self.entries.clone(),
            rows: pick(&self.rows, views),
        })
    }

    fn is_nonnegative(&self) -> bool {
        self.entries.nonnegative
    }

    fn known_norm(&self) -> Option<f64> {
        self.rows().next().filter(|_| self.rows.len() == 1).map(|(_, row)| vector::norm(row))
    }
}

#[cfg(test)]
#[test]
fn it_equals_the_matrix_written_out() {
    use super::checks::{apply, assert_sound};
    // [[1, 0, 0, −2], [0, 0, 0, 0], [0, 3, 4, 0]]
    let (starts, columns, values) = (vec![0, 2, 2, 4], vec![0, 3, 1, 2], vec![1.0, -2.0, 3.0, 4.0]);
    let matrix = Sparse::new(Grid::new(2, 2), [3, 4], starts, columns, values).unwrap();
    assert_eq!(apply(&matrix, &[1.0, 10.0, 100.0, 1000.0]), [-1999.0, 0.0, 430.0]);
    assert!(!matrix.is_nonnegative());
    assert_sound(&matrix);
}
