//! Slices of compressed stacks, unpacked once.

use std::collections::BTreeMap;
use std::io::{Read, Seek, SeekFrom, Write};
use std::ops::Range;
use std::sync::{Mutex, PoisonError};

use ndarray::{ArrayD, Axis, Slice};

use super::entry::Entry;
use super::limits::{MAX_VALUES, count, damaged};
use super::stream::lengths;
use crate::Result;

/// About this many values are unpacked at a time, unless one compressed part has more.
const BATCH: u64 = 1 << 22;

trait Scratch: Read + Write + Seek + Send {}

impl<T: Read + Write + Seek + Send> Scratch for T {}

type ReadRegion<'a> = &'a dyn Fn(&[Range<usize>]) -> Result<ArrayD<f32>>;

/// Keeps a range of slices of compressed stacks unpacked, in a scratch file.
///
/// One slice of a stack that is compressed view by view costs as much to read as all of them.
/// [Containers](super::Container::with_cache) that share a cache pay that once, on any threads.
pub struct SliceCache {
    slices: Range<usize>,
    state: Mutex<State>,
}

struct State {
    scratch: Box<dyn Scratch>,
    /// By the file, the entry and its axis of slices. There is none if the scratch file had no room.
    copies: BTreeMap<(String, String, usize), Option<Copy>>,
}

/// A stack cut along one axis into batches. Each is stored slice by slice, from its offset on.
struct Copy {
    axis: usize,
    batches: Vec<(Range<usize>, u64)>,
}

impl SliceCache {
    /// For these slices. `scratch` is an empty file, which grows by four bytes for each of their values.
    pub fn new(slices: Range<usize>, scratch: impl Read + Write + Seek + Send + 'static) -> Self {
        let state = State { scratch: Box::new(scratch), copies: BTreeMap::new() };
        Self { slices, state: Mutex::new(state) }
    }

    /// A region of an entry of the file `name`: from the cache if it is one of its slices, and else by `read`.
    pub(super) fn region(
        &self,
        name: &str,
        entry: &Entry,
        region: &[Range<usize>],
        read: ReadRegion,
    ) -> Result<ArrayD<f32>> {
        let Some(axis) = self.slice_axis(entry, region) else { return read(region) };
        let mut state = self.state.lock().unwrap_or_else(PoisonError::into_inner);
        let State { scratch, copies } = &mut *state;
        let key = (name.to_owned(), entry.path().to_owned(), axis);
        if !copies.contains_key(&key) {
            let mut wanted = region.to_vec();
            wanted[axis] = self.slices.clone();
            copies.insert(key.clone(), Copy::write(entry, wanted, axis, read, &mut **scratch)?);
        }
        let Some(copy) = &copies[&key] else {
            drop(state);
            return read(region);
        };
        copy.slice(region[axis].start - self.slices.start, &lengths(region), &mut **scratch)
    }

    /// The axis of slices, if a region is one of this cache's and is compressed together with others.
    fn slice_axis(&self, entry: &Entry, region: &[Range<usize>]) -> Option<usize> {
        let (shape, packed) = (entry.shape(), entry.packed_shape.as_ref()?);
        let mut cut = (0..shape.len()).filter(|&axis| region[axis].len() < shape[axis]);
        let axis = cut.next().filter(|_| cut.next().is_none() && entry.rank() >= Some(2))?;
        let ours = region[axis].len() == 1 && self.slices.contains(&region[axis].start);
        (ours && self.slices.len() > 1 && self.slices.end <= shape[axis] && packed[axis] > 1)
            .then_some(axis)
    }
}

impl Copy {
    fn write(
        entry: &Entry,
        mut region: Vec<Range<usize>>,
        slice_axis: usize,
        read: ReadRegion,
        scratch: &mut dyn Scratch,
    ) -> Result<Option<Self>> {
        let (shape, packed) =
            (entry.shape(), entry.packed_shape.as_deref().unwrap_or(entry.shape()));
        let others = (0..shape.len()).rev().filter(|&axis| axis != slice_axis && shape[axis] > 1);
        let axis = others
            .max_by_key(|&axis| shape[axis].div_ceil(packed[axis]))
            .expect("it has two long axes");
        let layer = count(&lengths(&region)) / shape[axis] as u64;
        let step = ((BATCH / layer) as usize).max(1).next_multiple_of(packed[axis]);
        let step = step.min((MAX_VALUES as u64 / layer) as usize);
        if step == 0 {
            return Ok(None);
        }
        let mut batches = Vec::new();
        for start in (0..shape[axis]).step_by(step) {
            region[axis] = start..shape[axis].min(start + step);
            let (batch, mut bytes) = (read(&region)?, Vec::new());
            for slice in batch.axis_iter(Axis(slice_axis)) {
                slice
                    .rows()
                    .into_iter()
                    .for_each(|row| row.for_each(|value| bytes.extend(value.to_ne_bytes())));
            }
            let written = scratch
                .seek(SeekFrom::End(0))
                .and_then(|at| scratch.write_all(&bytes).map(|()| at));
            // Without room, slices are still read, only slowly.
            let Ok(offset) = written else { return Ok(None) };
            batches.push((region[axis].clone(), offset));
        }
        Ok(Some(Self { axis, batches }))
    }

    fn slice(
        &self,
        index: usize,
        shape: &[usize],
        scratch: &mut dyn Scratch,
    ) -> Result<ArrayD<f32>> {
        let mut slice = ArrayD::zeros(shape);
        for (range, offset) in &self.batches {
            let mut part = slice.slice_axis_mut(Axis(self.axis), Slice::from(range.clone()));
            let mut bytes = vec![0; 4 * part.len()];
            let at = SeekFrom::Start(offset + count(&[index, bytes.len()]));
            scratch.seek(at).and_then(|_| scratch.read_exact(&mut bytes)).map_err(damaged)?;
            part.iter_mut()
                .zip(bytes.as_chunks().0)
                .for_each(|(value, &stored)| *value = f32::from_ne_bytes(stored));
        }
        Ok(slice)
    }
}
