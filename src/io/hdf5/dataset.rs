//! A dataset, whose values are stored in its file or gathered from other datasets.

use std::ops::Range;
use std::rc::Rc;

use hdf5_reader::Datatype;
use hdf5_reader::messages::dataspace::DataspaceType;
use hdf5_reader::messages::{self, HdfMessage};

use super::attributes::{complex_part, number};
use super::blocks::{self, Blocks};
use super::file::Object;
use super::selection::{self, Indices, Mapping, unsupported};
use crate::io::fields::Fields;
use crate::io::limits::{
    MAX_DEPTH, MAX_TEXT, check_entries, check_inflation, check_shape, count, damaged,
};
use crate::io::number::Number;
use crate::io::stream::{lengths, whole};
use crate::{Error, Result};

const VIRTUAL_LAYOUT: u8 = 3;

pub(super) struct Dataset {
    pub shape: Vec<usize>,
    pub datatype: Datatype,
    /// The value where nothing was written. It is empty if values are too long to be numbers or labels.
    fill: Vec<u8>,
    storage: Storage,
    /// How many stored datasets one read may reach, and the sizes of their files together.
    reach: (usize, u64),
}

enum Storage {
    Own(Box<Blocks>),
    Virtual(Vec<Piece>),
}

/// The indices `from` a source, which give those `to` in a virtual dataset.
struct Piece {
    source: Rc<Dataset>,
    from: Vec<Indices>,
    to: Vec<Indices>,
}

/// Finds the dataset at a path in a file, as a virtual dataset names them.
pub(super) type FindSource<'a> = &'a mut dyn FnMut(&str, &str) -> Result<Rc<Dataset>>;

impl Dataset {
    pub fn new(object: &Object, find: FindSource) -> Result<Self> {
        let (
            Some(HdfMessage::Dataspace(mut space)),
            Some(HdfMessage::Datatype(kind)),
            Some(layout),
        ) = (
            object.message(messages::MSG_DATASPACE)?,
            object.message(messages::MSG_DATATYPE)?,
            object.stored(messages::MSG_DATA_LAYOUT).next(),
        )
        else {
            return Err(damaged("a dataset has no shape, type or layout"));
        };
        if object.stored(messages::MSG_EXTERNAL_FILES).next().is_some() {
            let remedy = "Copy them into the file with `h5repack -l CONTI`";
            return Err(Error::new("its values are in a raw file of their own", remedy));
        }
        if space.dims.len() > MAX_DEPTH {
            return Err(damaged(format!("a dataset has {} axes", space.dims.len())));
        }
        if matches!(space.dataspace_type, DataspaceType::Null) {
            space.dims = vec![0];
        }
        let (shape, size, file) = (blocks::shape(&space), kind.size as usize, &object.file);
        let fill = match object.message(messages::MSG_FILL_VALUE)? {
            _ if size > MAX_TEXT => Some(Vec::new()),
            Some(HdfMessage::FillValue(fill)) => fill.value.filter(|value| value.len() == size),
            _ => None,
        };
        let mut reach = (1, file.bytes.size());
        let storage = if let [4..=255, VIRTUAL_LAYOUT, place @ ..] = &layout.bytes[..] {
            let block = file.global(&mut Fields::little(place))?;
            let mut pieces = Vec::new();
            for mapping in selection::mappings(&block, file.length_size.into())? {
                let source = find(&mapping.file, &mapping.path)?;
                reach = (reach.0 + source.reach.0, reach.1.saturating_add(source.reach.1));
                check_entries(reach.0)?;
                pieces.push(Piece::new(source, mapping, &shape)?);
            }
            Storage::Virtual(pieces)
        } else {
            let filters = match object.message(messages::MSG_FILTER_PIPELINE)? {
                Some(HdfMessage::FilterPipeline(pipeline)) => pipeline.filters,
                _ => Vec::new(),
            };
            Storage::Own(Box::new(Blocks::new(file, &layout.bytes, (space, size), filters)?))
        };
        let fill = fill.unwrap_or_else(|| vec![0; size]);
        Ok(Self { shape, datatype: kind.datatype, fill, storage, reach })
    }

    /// The type of its values, if they are real numbers.
    pub fn real(&self) -> Option<Number> {
        number(&self.datatype).filter(|number| number.size() == self.fill.len())
    }

    /// The type of the parts of its values, if they are complex numbers.
    pub fn complex(&self) -> Option<Number> {
        complex_part(&self.datatype).filter(|part| 2 * part.size() == self.fill.len())
    }

    /// The shape of the parts that must be unpacked whole, if it is compressed.
    pub fn packed_shape(&self) -> Option<Vec<usize>> {
        match &self.storage {
            Storage::Own(blocks) => blocks.packed_shape(),
            Storage::Virtual(pieces) => {
                let packed = pieces.first()?.source.packed_shape()?;
                // A source may be one frame of the stack.
                Some([vec![1; self.shape.len().checked_sub(packed.len())?], packed].concat())
            }
        }
    }

    /// The stored bytes of a region.
    pub fn bytes(&self, region: &[Range<usize>]) -> Result<Vec<u8>> {
        match &self.storage {
            Storage::Own(blocks) if !self.fill.is_empty() => blocks.read(region, &self.fill),
            _ => Err(unsupported("holds something other than real numbers")),
        }
    }

    /// The numbers in a region, two for each value if they are complex.
    pub fn values(&self, region: &[Range<usize>]) -> Result<Vec<f32>> {
        check_shape(&lengths(region))?;
        let (Storage::Virtual(pieces), Some(number)) = (&self.storage, self.real()) else {
            let number = self.real().or(self.complex()).ok_or_else(|| damaged("no numbers"))?;
            return Ok(number.decode_all(&self.bytes(region)?));
        };
        let total = count(&lengths(region));
        check_inflation(self.reach.1, 4 * total)?;
        let mut values = vec![number.value(&self.fill); total as usize];
        pieces.iter().try_for_each(|piece| piece.copy(region, &mut values))?;
        Ok(values)
    }

    /// All its values, which `f32` would round, as indices.
    pub fn indices(&self) -> Result<Vec<u32>> {
        check_shape(&self.shape)?;
        let number = self.real().ok_or_else(|| damaged("an index is no number"))?;
        let bytes = self.bytes(&whole(&self.shape))?;
        Ok(bytes.chunks_exact(number.size()).map(|stored| number.index(stored)).collect())
    }
}

impl Piece {
    fn new(source: Rc<Dataset>, mapping: Mapping, shape: &[usize]) -> Result<Self> {
        let to =
            mapping.to.within(shape).ok_or_else(|| damaged("a part lies outside its array"))?;
        let from = mapping.from.within(&source.shape).filter(|_| source.real().is_some());
        let long = |axes: &[Indices]| -> Vec<usize> {
            axes.iter().map(|axis| axis.count).filter(|&count| count != 1).collect()
        };
        match from {
            Some(from) if long(&from) == long(&to) => Ok(Self { source, from, to }),
            Some(from) if count(&long(&from)) == count(&long(&to)) => {
                Err(unsupported("gives its sources another shape"))
            }
            _ => Err(Error::new(
                format!(
                    "`{}` in {} does not hold the values that the virtual dataset takes from it",
                    mapping.path, mapping.file
                ),
                "Check that the scan was finished, and that its files belong together",
            )),
        }
    }

    /// Copies what it holds of a region of the virtual dataset into that region's values.
    fn copy(&self, region: &[Range<usize>], values: &mut [f32]) -> Result<()> {
        let mut wanted = Vec::new();
        for (axis, range) in self.to.iter().zip(region) {
            match axis.meeting(range) {
                none if none.is_empty() => return Ok(()),
                some => wanted.push(some),
            }
        }
        // Axes with one selected index may come and go. The others correspond in their order.
        let long = |axes: &[Indices]| -> Vec<usize> {
            (0..axes.len()).filter(|&axis| axes[axis].count != 1).collect()
        };
        let pairs: Vec<(usize, usize)> = long(&self.to).into_iter().zip(long(&self.from)).collect();
        let mut bounds: Vec<_> =
            self.from.iter().map(|axis| axis.nth(0)..axis.nth(0) + 1).collect();
        for &(to, from) in &pairs {
            let index = |at: usize| self.from[from].nth(wanted[to][at].0);
            bounds[from] = index(0)..index(wanted[to].len() - 1) + 1;
        }
        let source = self.source.values(&bounds)?;
        let stride =
            |ranges: &[Range<usize>], axis: usize| count(&lengths(&ranges[axis + 1..])) as usize;
        let offsets = |to: usize| {
            let from = pairs.iter().find(|pair| pair.0 == to).map(|pair| pair.1);
            let strides = (from.map_or(0, |from| stride(&bounds, from)), stride(region, to));
            let offsets = wanted[to].iter().map(|&(place, index)| {
                let step = from.map_or(0, |from| self.from[from].nth(place) - bounds[from].start);
                (step * strides.0, (index - region[to].start) * strides.1)
            });
            offsets.collect()
        };
        scatter(&(0..region.len()).map(offsets).collect::<Vec<_>>(), &source, values);
        Ok(())
    }
}

/// Copies a value for each choice of one (source offset, target offset) on every axis.
fn scatter(axes: &[Vec<(usize, usize)>], source: &[f32], target: &mut [f32]) {
    match axes {
        [] => target[0] = source[0],
        [last] => last.iter().for_each(|&(from, to)| target[to] = source[from]),
        [first, rest @ ..] => {
            first.iter().for_each(|&(from, to)| scatter(rest, &source[from..], &mut target[to..]))
        }
    }
}
