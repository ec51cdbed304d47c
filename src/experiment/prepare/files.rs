//! Where an experiment's files come from, and arrays in the shape that it needs.

use std::collections::BTreeMap;
use std::hash::{DefaultHasher, Hasher};
use std::sync::Arc;

use ndarray::{Array2, ArrayD};

use crate::io::{describe_shape, long_axes};
use crate::{Error, Result, io};

/// The files beside an experiment: a folder on disk, or those dropped on the page.
pub trait Files {
    /// The content of the file with this name, as the experiment writes it.
    fn read(&self, name: &str) -> Result<Arc<[u8]>>;

    /// The same content, to be read in parts. A scan may be far larger than memory.
    fn open(&self, name: &str) -> Result<Arc<dyn io::Source>> {
        Ok(Arc::new(self.read(name)?))
    }

    /// A number that changes when the file's content does.
    fn stamp(&self, name: &str) -> Result<u64> {
        let mut hasher = DefaultHasher::new();
        hasher.write(&self.read(name)?);
        Ok(hasher.finish())
    }
}

/// No files at all, which is enough for simulated problems.
impl Files for () {
    fn read(&self, name: &str) -> Result<Arc<[u8]>> {
        Err(Error::new(
            format!("the file `{name}` is missing"),
            "Open it together with the experiment",
        ))
    }
}

/// Files in memory, by the names that the experiment gives them.
impl Files for BTreeMap<String, Arc<[u8]>> {
    fn read(&self, name: &str) -> Result<Arc<[u8]>> {
        self.get(name).cloned().map_or_else(|| ().read(name), Ok)
    }
}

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
