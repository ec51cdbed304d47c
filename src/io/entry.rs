//! What the reader of each format gives: a list of entries, and a way to read them.

use std::fmt;
use std::ops::Range;

use ndarray::ArrayD;

use super::limits::{count, damaged, describe_shape, long_axes};
use super::sparse::SparseMatrix;
use crate::{Error, Result};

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
    /// The path of an earlier entry that is the same array.
    pub(super) same_as: Option<String>,
    /// The shape of the parts that must be unpacked whole, if it is compressed.
    pub(super) packed_shape: Option<Vec<usize>>,
    /// The titles of a table's columns, if it has any.
    pub(super) columns: Vec<String>,
    /// The frames of a stack whose files are missing. They read as NaN.
    pub(crate) lost: Vec<usize>,
    /// What whoever uses it should know, each in a sentence.
    pub(crate) notices: Vec<String>,
}

/// How Data Exchange names the axes of a stack of upright projections.
pub(super) const VIEWS_FIRST: &str = "theta:y:x";

#[derive(Clone, Debug, PartialEq)]
pub(super) enum Content {
    Numbers,
    Complex,
    Sparse,
    Text(String),
    /// Something that cannot be read, such as "records".
    Other(&'static str),
    /// Something that should be there, such as the target of a link, and why it is not.
    Broken(Error),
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
        Self {
            path,
            shape: shape.to_vec(),
            content,
            units: None,
            axes: None,
            same_as: None,
            packed_shape: None,
            columns: Vec::new(),
            lost: Vec::new(),
            notices: Vec::new(),
        }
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

    /// Why it cannot be read, if it is something like a link that leads nowhere.
    pub(crate) fn fault(&self) -> Option<&Error> {
        if let Content::Broken(error) = &self.content { Some(error) } else { None }
    }

    /// Whether an earlier entry is the same array under another name.
    pub(crate) fn is_alias(&self) -> bool {
        self.same_as.is_some()
    }

    /// The path of its group with the closing separator, and its own name.
    pub(crate) fn split_path(&self) -> (&str, &str) {
        let end = self.path.rfind('/').or_else(|| self.path.rfind('.'));
        self.path.split_at(end.map_or(0, |end| end + 1))
    }

    /// Whether two entries are one array, under any names.
    pub(crate) fn is_same(&self, other: &Self) -> bool {
        self.same_as.as_ref().unwrap_or(&self.path) == other.same_as.as_ref().unwrap_or(&other.path)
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
        match &self.content {
            Content::Broken(error) => write!(formatter, "`{}` ({})", self.path, error.cause()),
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
