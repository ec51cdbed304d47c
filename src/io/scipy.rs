//! The sparse matrices that `scipy.sparse.save_npz` spreads over the arrays of an NPZ file.

use ndarray::ArrayD;

use super::limits::damaged;
use super::sparse::{SparseMatrix, check_sides, expand_starts};
use crate::{Error, Result};

/// The arrays of the file, by name.
pub(super) trait Parts {
    fn values(&self, name: &str) -> Result<ArrayD<f32>>;
    fn integers(&self, name: &str) -> Result<ArrayD<i64>>;
}

/// The matrix's shape. SciPy's one-dimensional sparse arrays count as a row.
pub(super) fn shape(parts: &dyn Parts) -> Result<[usize; 2]> {
    let lengths: Vec<usize> = indices(parts, "shape")?.iter().map(|&side| side as usize).collect();
    match lengths[..] {
        [columns] => Ok([1, columns]),
        [rows, columns] => Ok([rows, columns]),
        _ => Err(damaged("its sparse matrix does not have two axes")),
    }
}

pub(super) fn read(format: &str, parts: &dyn Parts) -> Result<SparseMatrix> {
    let shape = shape(parts)?;
    check_sides(shape)?;
    let data = parts.values("data")?;
    let values: Vec<f32> = data.iter().copied().collect();
    match (format, data.shape()) {
        ("csc", [_]) => {
            let (starts, rows) = (indices(parts, "indptr")?, indices(parts, "indices")?);
            SparseMatrix::from_columns(shape, &starts, &rows, &values)
        }
        ("csr", [_]) => blocks(shape, [1, 1], &values, parts),
        ("bsr", &[_, height @ (1..), width @ (1..)]) => {
            blocks(shape, [height, width], &values, parts)
        }
        ("coo", [_]) => {
            let both = indices(parts, "coords").or_else(|_| {
                Ok::<_, Error>([indices(parts, "row")?, indices(parts, "col")?].concat())
            })?;
            let (rows, columns) = both.split_at(both.len() / 2);
            SparseMatrix::from_coordinates(shape, rows, columns, &values)
        }
        ("dia", &[_, length @ (1..)]) => diagonals(shape, length, &values, parts),
        _ => Err(Error::new(
            format!("a sparse matrix in the format `{format}` cannot be read"),
            "Save `matrix.tocsr()` with scipy.sparse.save_npz",
        )),
    }
}

fn indices(parts: &dyn Parts, name: &str) -> Result<Vec<u32>> {
    let narrow = |&index: &i64| {
        u32::try_from(index).map_err(|_| damaged(format!("`{name}` holds the index {index}")))
    };
    parts.integers(name)?.iter().map(narrow).collect()
}

/// Compressed rows of dense blocks.
fn blocks(
    shape: [usize; 2],
    [height, width]: [usize; 2],
    values: &[f32],
    parts: &dyn Parts,
) -> Result<SparseMatrix> {
    let (size, across) = (height * width, indices(parts, "indices")?);
    let stored = across.len().min(values.len() / size);
    let down = expand_starts(&indices(parts, "indptr")?, shape[0] / height, stored)?;
    let place = |block: u32, side: usize, within: usize| {
        block.saturating_mul(side as u32).saturating_add(within as u32)
    };
    let (rows, columns): (Vec<u32>, Vec<u32>) = (0..down.len() * size)
        .map(|at| {
            let (block, within) = (at / size, at % size);
            (
                place(down[block], height, within / width),
                place(across[block], width, within % width),
            )
        })
        .unzip();
    SparseMatrix::from_coordinates(shape, &rows, &columns, &values[..rows.len()])
}

/// Each diagonal has `length` values, by column. Those that fall outside the matrix are padding.
fn diagonals(
    shape: [usize; 2],
    length: usize,
    values: &[f32],
    parts: &dyn Parts,
) -> Result<SparseMatrix> {
    let offsets = parts.integers("offsets")?;
    if offsets.len() != values.len() / length {
        return Err(damaged("its sparse matrix does not have an offset for each diagonal"));
    }
    let (mut rows, mut columns, mut kept) = (Vec::new(), Vec::new(), Vec::new());
    for (&offset, diagonal) in offsets.iter().zip(values.chunks(length)) {
        for (column, &value) in (0..shape[1] as u32).zip(diagonal) {
            let row = i64::from(column).saturating_sub(offset);
            if (0..shape[0] as i64).contains(&row) {
                rows.push(row as u32);
                columns.push(column);
                kept.push(value);
            }
        }
    }
    SparseMatrix::from_coordinates(shape, &rows, &columns, &kept)
}
