//! Arrays from files, in the shape that an experiment needs.

use ndarray::{Array2, ArrayD};

use crate::experiment::files::Files;
use crate::io::{describe_shape, long_axes};
use crate::{Error, Result, io};

pub(super) fn read_array(files: &dyn Files, name: &str) -> Result<ArrayD<f32>> {
    io::read_array(name, &files.read(name)?, None)
}

/// The array's values, in reading order, as a table of a shape that has room for exactly those.
pub(super) fn reshape(array: &ArrayD<f32>, shape: (usize, usize)) -> Array2<f32> {
    let mut values = array.iter();
    Array2::from_shape_simple_fn(shape, || values.next().copied().unwrap_or(0.0))
}

/// A table of any shape. A list is one row.
pub(super) fn table(array: &ArrayD<f32>) -> Result<Array2<f32>> {
    match (array.shape(), &long_axes(array.shape())[..]) {
        (&[rows, columns], _) | (_, &[rows, columns]) if !array.is_empty() => {
            Ok(reshape(array, (rows, columns)))
        }
        (_, [] | [(1..)]) => Ok(reshape(array, (1, array.len()))),
        (shape, _) => Err(Error::new(
            format!("the array is {}", describe_shape(shape)),
            "Give a table of rows and columns",
        )),
    }
}

pub(super) fn check_finite<'a>(
    values: impl IntoIterator<Item = &'a f32>,
    remedy: &str,
) -> Result<()> {
    match values.into_iter().filter(|value| !value.is_finite()).count() {
        0 => Ok(()),
        1 => Err(Error::new("1 value is NaN or infinite", remedy)),
        count => Err(Error::new(format!("{count} values are NaN or infinite"), remedy)),
    }
}
