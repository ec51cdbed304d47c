//! Arrays from files, in the shape that an experiment needs.

use ndarray::{Array2, ArrayD, Axis};

use crate::experiment::files::Files;
use crate::io::{describe_shape, long_axes};
use crate::{Error, Result, io};

pub(super) fn read_array(files: &dyn Files, name: &str) -> Result<ArrayD<f32>> {
    let container = files.container(name)?;
    container.read(container.choose(None)?)
}

/// An entry that may be larger than files are otherwise read whole, if it has the `expected` number of values.
pub(super) fn read_large(
    container: &io::Container,
    entry: &io::Entry,
    expected: usize,
) -> Result<ArrayD<f32>> {
    const BATCH: usize = 1 << 22;
    let shape = entry.shape();
    let longest = (0..shape.len()).rev().max_by_key(|&axis| shape[axis]);
    let Some(longest) =
        longest.filter(|_| expected > io::MAX_VALUES && entry.count() == expected as u64)
    else {
        return container.read(entry);
    };
    let axis =
        (0..shape.len()).find(|&axis| expected / shape[axis] <= io::MAX_VALUES).unwrap_or(longest);
    let (mut whole, step) = (ArrayD::zeros(shape), (BATCH / (expected / shape[axis])).max(1));
    let mut region: Vec<_> = shape.iter().map(|&length| 0..length).collect();
    for (first, mut part) in (0..).step_by(step).zip(whole.axis_chunks_iter_mut(Axis(axis), step)) {
        region[axis] = first..first + part.len_of(Axis(axis));
        part.assign(&container.read_region(entry, &region)?);
    }
    Ok(whole)
}

/// [`reshape`] of an array that has as many values, and gives up its storage.
pub(super) fn into_table(array: ArrayD<f32>, shape: (usize, usize)) -> Array2<f32> {
    match array.is_standard_layout() {
        true => array.into_shape_with_order(shape).expect("it has as many values"),
        false => reshape(&array, shape),
    }
}

/// Like [`read_array`], but it says whether the array is complex. Its parts are then along one more axis.
pub(super) fn read_any(
    files: &dyn Files,
    name: &str,
    dataset: Option<&str>,
) -> Result<(ArrayD<f32>, bool)> {
    let container = files.container(name)?;
    let entry = container.choose_preferring(dataset, io::Entry::is_complex)?;
    let array =
        if entry.is_complex() { container.read_complex(entry) } else { container.read(entry) };
    Ok((array?, entry.is_complex()))
}

/// An array with (real, imaginary) along its last axis, which a real stack of images may have already.
pub(super) fn read_pairs(files: &dyn Files, name: &str) -> Result<ArrayD<f32>> {
    let (array, is_complex) = read_any(files, name, None)?;
    if is_complex || matches!(array.shape(), [_, _, _, 2]) {
        return Ok(array);
    }
    let mut pairs = ArrayD::zeros([array.shape(), &[2]].concat());
    pairs.index_axis_mut(Axis(array.ndim()), 0).assign(&array);
    Ok(pairs)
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
