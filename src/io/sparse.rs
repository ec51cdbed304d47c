//! Sparse matrices, brought to one checked form from the several that files use.

use super::limits::{MAX_VALUES, check_shape, damaged};
use crate::{Error, Result};

/// A matrix in compressed sparse rows. Within a row the columns ascend, and none comes twice.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct SparseMatrix {
    /// The numbers of rows and of columns.
    pub shape: [usize; 2],
    /// Row i has the values from `row_starts[i]` up to `row_starts[i + 1]`.
    pub row_starts: Vec<usize>,
    /// The column of each value.
    pub columns: Vec<u32>,
    /// The stored values, row by row.
    pub values: Vec<f32>,
}

impl SparseMatrix {
    /// From the row and the column of each value, in any order. Values in one place add up.
    pub(super) fn from_coordinates(
        shape: [usize; 2],
        rows: &[u32],
        columns: &[u32],
        values: &[f32],
    ) -> Result<Self> {
        check_sides(shape)?;
        check_shape(&[values.len()])?;
        let within = |indices: &[u32], length: usize| {
            indices.len() == values.len() && indices.iter().all(|&index| (index as usize) < length)
        };
        if !within(rows, shape[0]) || !within(columns, shape[1]) {
            return Err(damaged("the indices of its sparse matrix do not fit the matrix"));
        }
        let mut order: Vec<u32> = (0..values.len() as u32).collect();
        let place = |&at: &u32| (rows[at as usize], columns[at as usize]);
        order.sort_by_key(place);
        let row_starts = vec![0; shape[0] + 1];
        let mut matrix = Self { shape, row_starts, columns: Vec::new(), values: Vec::new() };
        for same in order.chunk_by(|a, b| place(a) == place(b)) {
            let (row, column) = place(&same[0]);
            matrix.row_starts[row as usize + 1] += 1;
            matrix.columns.push(column);
            matrix.values.push(same.iter().map(|&at| values[at as usize]).sum());
        }
        (0..shape[0]).for_each(|row| matrix.row_starts[row + 1] += matrix.row_starts[row]);
        Ok(matrix)
    }

    /// From compressed columns, as MATLAB keeps them. The lists may have room to spare.
    pub(super) fn from_columns(
        shape: [usize; 2],
        column_starts: &[u32],
        rows: &[u32],
        values: &[f32],
    ) -> Result<Self> {
        let columns = expand_starts(column_starts, shape[1], rows.len().min(values.len()))?;
        Self::from_coordinates(shape, &rows[..columns.len()], &columns, &values[..columns.len()])
    }
}

/// Refuses a matrix whose image or data could not be held.
pub(super) fn check_sides([rows, columns]: [usize; 2]) -> Result<()> {
    if rows.max(columns) <= MAX_VALUES {
        return Ok(());
    }
    Err(Error::new(
        format!("a sparse matrix of {rows} × {columns} is too large"),
        format!("Give one with at most {MAX_VALUES} rows and as many columns"),
    ))
}

/// The line that each value is on, from where each of so many `lines` starts among the `stored` values.
pub(super) fn expand_starts(starts: &[u32], lines: usize, stored: usize) -> Result<Vec<u32>> {
    let sound = starts.len().checked_sub(1) == Some(lines)
        && starts[0] == 0
        && starts.is_sorted()
        && starts[lines] as usize <= stored;
    if !sound {
        return Err(damaged("the pointers of its sparse matrix make no sense"));
    }
    let repeated = |(line, ends): (u32, &[u32])| (ends[0]..ends[1]).map(move |_| line);
    Ok((0..).zip(starts.windows(2)).flat_map(repeated).collect())
}
