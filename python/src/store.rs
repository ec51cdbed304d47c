//! An experiment's files: a folder, and before it the arrays and the operator that Python holds.

use std::collections::BTreeMap;
use std::io::{self, Read};
use std::path::PathBuf;
use std::sync::Arc;

use numpy::PyReadonlyArray1;
use pyo3::prelude::*;
use sinoptic::app::native::folder::Folder;
use sinoptic::experiment::{Files, Instrument};
use sinoptic::io::Source;
use sinoptic::operator::Operator;
use sinoptic::{Error, Result};

use crate::crew::work;
use crate::document::Document;
use crate::lent::Lent;
use crate::maps::Map;

#[pyclass(frozen, from_py_object)]
#[derive(Clone)]
pub struct Store {
    folder: Arc<Folder>,
    arrays: BTreeMap<String, Arc<Npy>>,
    operator: Option<(String, Map)>,
    allows_links: bool,
}

#[pymethods]
impl Store {
    #[new]
    fn new(
        folder: PathBuf,
        arrays: BTreeMap<String, (Vec<u8>, PyReadonlyArray1<u8>)>,
        operator: Option<(String, Map)>,
        allows_links: bool,
    ) -> PyResult<Self> {
        let lend = |(name, (header, bytes))| {
            Ok((name, Arc::new(Npy { header, bytes: Lent::new(&bytes)? })))
        };
        let arrays = arrays.into_iter().map(lend).collect::<PyResult<_>>()?;
        Ok(Self { folder: Arc::new(Folder(folder)), arrays, operator, allows_links })
    }

    /// The document's operator, with the shape of its data and its notices.
    fn instrument(
        &self,
        py: Python,
        document: Document,
    ) -> PyResult<(Map, Vec<usize>, Vec<String>)> {
        let store = self.clone();
        work(py, move || {
            let instrument = Instrument::new(&document.0, &store)?;
            Ok((
                Map(instrument.operator().clone()),
                instrument.data_shape().into(),
                instrument.notices().into(),
            ))
        })
    }

    /// How many slices the document's scan has.
    fn slices(&self, py: Python, document: Document) -> PyResult<usize> {
        let store = self.clone();
        work(py, move || document.0.slices(&store))
    }
}

impl Files for Store {
    fn read(&self, name: &str) -> Result<Arc<[u8]>> {
        let Some(array) = self.arrays.get(name) else { return self.folder.read(name) };
        Ok([&array.header, array.bytes.as_ref()].concat().into())
    }

    fn open(&self, name: &str) -> Result<Arc<dyn Source>> {
        self.arrays.get(name).map_or_else(|| self.folder.open(name), |array| Ok(array.clone()))
    }

    fn stamp(&self, name: &str) -> Result<u64> {
        let is_held = self.arrays.contains_key(name) || self.operator(name).is_some();
        if is_held { Ok(0) } else { self.folder.stamp(name) }
    }

    fn list(&self, folder: &str) -> Option<Vec<String>> {
        self.folder.list(folder).filter(|_| !self.arrays.contains_key(folder))
    }

    fn check_link(&self, master: &str, target: &str) -> Result<()> {
        let checked =
            if self.allows_links { Ok(()) } else { self.folder.check_link(master, target) };
        checked.map_err(|error| {
            Error::new(error.cause(), "If you trust the file, give allow_links=True")
        })
    }

    fn operator(&self, name: &str) -> Option<Arc<dyn Operator>> {
        self.operator.as_ref().filter(|(own, _)| own == name).map(|(_, map)| map.0.clone())
    }
}

/// An array in Python's memory, read as the NPY file that it would make.
struct Npy {
    header: Vec<u8>,
    bytes: Lent<u8>,
}

impl Source for Npy {
    fn size(&self) -> u64 {
        (self.header.len() + self.bytes.as_ref().len()) as u64
    }

    fn read_at(&self, offset: u64, buffer: &mut [u8]) -> io::Result<()> {
        let offset = usize::try_from(offset).unwrap_or(usize::MAX);
        let header = self.header.get(offset..).unwrap_or_default();
        let bytes = self.bytes.as_ref().get(offset.saturating_sub(self.header.len())..);
        header.chain(bytes.unwrap_or_default()).read_exact(buffer)
    }
}
