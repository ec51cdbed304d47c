//! What the reader of each format gives: a list of entries, and a way to read them.

use std::fmt;
use std::ops::Range;

use ndarray::ArrayD;

use super::limits::{count, damaged, describe_shape, long_axes};
use super::sparse::SparseMatrix;
use crate::Result;

/// Reads the entries of one file, by their indices.
pub(super) trait Reader {
    /// A region that is within the entry's shape and the limits, and not empty.
    /// Complex values come as (real, imaginary) along one more axis.
    fn region(&self, index: usize, region: &[Range<usize>]) -> Result<ArrayD<f32>>;

    /// An entry that was listed as sparse.
    fn sparse(&self, _index: usize) -> Result<SparseMatrix> {
        Err(damaged("it has no sparse matrix"))
    }
}

impl<F: Fn(usize, &[Range<usize>]) -> Result<ArrayD<f32>>> Reader for F {
    fn region(&self, index: usize, region: &[Range<usize>]) -> Result<ArrayD<f32>> {
        self(index, region)
    }
}

/// What opening a file of any one format gives.
pub(super) type Opened = (Vec<Entry>, Box<dyn Reader>);

/// One named thing in a [`Container`](super::Container).
#[derive(Clone, Debug, PartialEq)]
pub struct Entry {
    path: String,
    shape: Vec<usize>,
    content: Content,
    pub(super) units: Option<String>,
    /// The order of the axes, where the file names it: `theta:y:x`.
    pub(crate) axes: Option<String>,
    /// Whether an earlier entry is the same array under another name.
    pub(crate) alias: bool,
}

#[derive(Clone, Debug, PartialEq)]
pub(super) enum Content {
    Numbers,
    Complex,
    Sparse,
    Text(String),
    /// Something that cannot be read, such as "records".
    Other(&'static str),
}

impl Entry {
    pub(super) fn new(path: &str, shape: &[usize], content: Content) -> Self {
        let path = path.chars().map(|c| if c.is_control() { '\u{FFFD}' } else { c }).collect();
        let content = if matches!(content, Content::Numbers | Content::Complex | Content::Sparse)
            && shape.contains(&0)
        {
            Content::Other("no values")
        } else {
            content
        };
        Self { path, shape: shape.to_vec(), content, units: None, axes: None, alias: false }
    }

    /// Its full name: `exchange/data`, `CtData.parameters.angles`.
    pub fn path(&self) -> &str {
        &self.path
    }

    /// Its shape, as NumPy shows it or, in a MAT file, as MATLAB does.
    pub fn shape(&self) -> &[usize] {
        &self.shape
    }

    /// The number of axes longer than 1, if it holds real numbers.
    pub fn rank(&self) -> Option<usize> {
        (self.content == Content::Numbers).then(|| self.long_axes().len())
    }

    /// Whether it holds complex numbers.
    pub fn is_complex(&self) -> bool {
        self.content == Content::Complex
    }

    /// Whether it is a sparse matrix.
    pub fn is_sparse(&self) -> bool {
        self.content == Content::Sparse
    }

    pub(crate) fn long_axes(&self) -> Vec<usize> {
        long_axes(&self.shape)
    }

    /// Its text, if it is a string.
    pub fn text(&self) -> Option<&str> {
        if let Content::Text(text) = &self.content { Some(text) } else { None }
    }

    /// The unit that the file gives for it.
    pub(crate) fn units(&self) -> Option<&str> {
        self.units.as_deref()
    }

    pub(crate) fn count(&self) -> u64 {
        count(&self.shape)
    }
}

impl fmt::Display for Entry {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        match self.content {
            Content::Numbers => {
                write!(formatter, "`{}` ({})", self.path, describe_shape(&self.shape))
            }
            Content::Complex => write!(formatter, "`{}` (complex numbers)", self.path),
            Content::Sparse => write!(formatter, "`{}` (a sparse matrix)", self.path),
            Content::Text(_) => write!(formatter, "`{}` (text)", self.path),
            Content::Other(what) => write!(formatter, "`{}` ({what})", self.path),
        }
    }
}
