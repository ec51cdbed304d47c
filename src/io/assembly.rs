//! Entries from several places, put together as those of one file.

use std::ops::Range;

use ndarray::{ArrayD, Slice, arr0, aview1};

use super::entry::{Content, Entry, Opened};
use crate::{Error, Result};

type ReadRegion = Box<dyn Fn(&[Range<usize>]) -> Result<ArrayD<f32>>>;

/// An entry, and how to read a region of it.
pub(super) struct Part {
    pub entry: Entry,
    pub read: ReadRegion,
}

impl Part {
    pub fn new(
        entry: Entry,
        read: impl Fn(&[Range<usize>]) -> Result<ArrayD<f32>> + 'static,
    ) -> Self {
        Self { entry, read: Box::new(read) }
    }

    pub fn in_memory(path: &str, array: ArrayD<f32>) -> Self {
        Self::new(Entry::new(path, array.shape(), Content::Numbers), move |region| {
            Ok(array.slice_each_axis(|axis| Slice::from(region[axis.axis.0].clone())).to_owned())
        })
    }

    pub fn number(path: &str, value: f64) -> Self {
        Self::in_memory(path, arr0(value as f32).into_dyn())
    }

    pub fn list(path: &str, values: &[f32]) -> Self {
        Self::in_memory(path, aview1(values).to_owned().into_dyn())
    }

    /// Says that the rays are parallel, as those of a microscope are.
    pub fn parallel_beam() -> Self {
        Self::new(Entry::new("beam", &[], Content::Text("parallel".into())), |_| {
            Ok(ArrayD::default(Vec::new()))
        })
    }

    /// An entry that should be there, with why it cannot be read.
    pub fn broken(path: &str, error: Error) -> Self {
        Self::new(
            Entry::new(path, &[], Content::Broken(error.clone())),
            move |_| Err(error.clone()),
        )
    }

    pub fn in_units(mut self, units: &str) -> Self {
        self.entry.units = Some(units.into());
        self
    }
}

pub(super) fn assemble(parts: impl IntoIterator<Item = Part>) -> Opened {
    let (entries, readers): (Vec<Entry>, Vec<ReadRegion>) =
        parts.into_iter().map(|part| (part.entry, part.read)).unzip();
    (entries, Box::new(move |index: usize, region: &[Range<usize>]| readers[index](region)))
}
