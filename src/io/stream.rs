//! Reading forwards through plain or compressed bytes, and picking a region of an array out of them.

use std::io::{self, BufReader, Read};
use std::ops::Range;

use ndarray::{ArrayD, ShapeBuilder};

use super::limits::{count, damaged};
use super::number::Number;
use super::source::Window;
use crate::Result;

pub(super) struct Stream<'a> {
    bytes: Bytes<'a>,
    position: u64,
}

enum Bytes<'a> {
    Plain(BufReader<Window>),
    Decoded(BufReader<Box<dyn Read + 'a>>),
}

impl<'a> Stream<'a> {
    pub fn plain(window: &Window) -> Self {
        Self { bytes: Bytes::Plain(window.reader()), position: 0 }
    }

    pub fn decoded(decoder: impl Read + 'a) -> Self {
        Self { bytes: Bytes::Decoded(BufReader::new(Box::new(decoder))), position: 0 }
    }

    pub fn position(&self) -> u64 {
        self.position
    }

    pub fn fill(&mut self, buffer: &mut [u8]) -> Result<()> {
        self.position += buffer.len() as u64;
        let filled = match &mut self.bytes {
            Bytes::Plain(reader) => reader.read_exact(buffer),
            Bytes::Decoded(reader) => reader.read_exact(buffer),
        };
        filled.map_err(unreadable)
    }

    pub fn take(&mut self, size: usize) -> Result<Vec<u8>> {
        let mut bytes = vec![0; size];
        self.fill(&mut bytes).map(|()| bytes)
    }

    pub fn skip_to(&mut self, position: u64) -> Result<()> {
        let step =
            position.checked_sub(self.position).ok_or_else(|| damaged("its parts overlap"))?;
        self.position = position;
        match &mut self.bytes {
            _ if step == 0 => Ok(()),
            Bytes::Plain(reader) => {
                reader.seek_relative(step.try_into().map_err(damaged)?).map_err(unreadable)
            }
            Bytes::Decoded(reader) => {
                match io::copy(&mut reader.take(step), &mut io::sink()).map_err(unreadable)? {
                    skipped if skipped == step => Ok(()),
                    _ => Err(unreadable(io::ErrorKind::UnexpectedEof.into())),
                }
            }
        }
    }

    /// Reads compressed bytes to their end, where the checksum is, which must come after `size` of them.
    pub fn finish(mut self, size: u64) -> Result<()> {
        self.skip_to(size)?;
        let Bytes::Decoded(reader) = self.bytes else { return Ok(()) };
        // Writers may pad to a multiple of 8 bytes.
        match io::copy(&mut reader.take(8), &mut io::sink()).map_err(unreadable)? {
            8 => Err(damaged("it unpacks to more than its header says")),
            _ => Ok(()),
        }
    }
}

fn unreadable(error: io::Error) -> crate::Error {
    if error.kind() == io::ErrorKind::UnexpectedEof {
        damaged("it ends too soon")
    } else {
        damaged(error)
    }
}

/// An array whose values lie side by side in a stream.
#[derive(Clone)]
pub(super) struct Packed {
    pub start: u64,
    pub shape: Vec<usize>,
    pub number: Number,
    /// Whether the first axis runs fastest, as in Fortran and MATLAB.
    pub column_major: bool,
}

impl Packed {
    pub fn end(&self) -> u64 {
        self.end_of(1)
    }

    /// Its end, if each value is so many numbers.
    pub fn end_of(&self, parts: u64) -> u64 {
        count(&self.shape)
            .saturating_mul(parts * self.number.size() as u64)
            .saturating_add(self.start)
    }

    /// Reads a region that is not empty.
    pub fn read(&self, stream: &mut Stream, region: &[Range<usize>]) -> Result<ArrayD<f32>> {
        self.read_as(stream, region, Number::value)
    }

    /// Reads a region whose values are complex: each is two numbers, and `shape` does not count them.
    pub fn read_pairs(&self, stream: &mut Stream, region: &[Range<usize>]) -> Result<ArrayD<f32>> {
        let at = if self.column_major { 0 } else { region.len() };
        let (mut parts, mut region) = (self.clone(), region.to_vec());
        parts.shape.insert(at, 2);
        region.insert(at, 0..2);
        let order: Vec<usize> = (0..region.len()).filter(|&axis| axis != at).chain([at]).collect();
        Ok(parts.read(stream, &region)?.permuted_axes(order))
    }

    /// Reads a region, with each value made by `convert` from its bytes.
    pub fn read_as<T>(
        &self,
        stream: &mut Stream,
        region: &[Range<usize>],
        convert: impl Fn(Number, &[u8]) -> T,
    ) -> Result<ArrayD<T>> {
        let mut axes: Vec<(&Range<usize>, usize)> =
            region.iter().zip(self.shape.iter().copied()).collect();
        if !self.column_major {
            axes.reverse();
        }
        // Fastest axis first. Whole axes, and the one after them, make one run of adjacent values.
        let merged = axes
            .len()
            .min(1 + axes.iter().take_while(|(range, length)| range.len() == *length).count());
        let shape = lengths(region);
        let total = count(&shape) as usize;
        let run =
            count(&axes[..merged].iter().map(|axis| axis.0.len()).collect::<Vec<_>>()) as usize;

        let size = self.number.size();
        let mut values = Vec::with_capacity(total);
        let mut buffer = vec![0; run.min(8192) * size];
        while values.len() < total {
            let (mut rest, mut stride, mut offset) = (values.len(), size as u64, self.start);
            for (range, length) in &axes {
                offset += (range.start + rest % range.len()) as u64 * stride;
                (rest, stride) = (rest / range.len(), stride * *length as u64);
            }
            stream.skip_to(offset)?;
            let piece = &mut buffer[..(run - values.len() % run).min(8192) * size];
            stream.fill(piece)?;
            values.extend(piece.chunks_exact(size).map(|stored| convert(self.number, stored)));
        }
        ArrayD::from_shape_vec(shape.set_f(self.column_major), values).map_err(damaged)
    }
}

/// Where each row of a region starts among the values of an array, whose last axis runs fastest.
pub(super) fn row_starts(shape: &[usize], region: &[Range<usize>]) -> impl Iterator<Item = u64> {
    let outer = region.len().saturating_sub(1);
    (0..count(&lengths(&region[..outer]))).map(move |row| {
        let (mut rest, mut stride, mut offset) = (row, 1u64, 0u64);
        for (axis, (range, &length)) in region.iter().zip(shape).enumerate().rev() {
            let steps = if axis == outer { 1 } else { range.len() as u64 };
            offset =
                offset.saturating_add(stride.saturating_mul(range.start as u64 + rest % steps));
            (rest, stride) = (rest / steps, stride.saturating_mul(length as u64));
        }
        offset
    })
}

/// The region that is all of an array.
pub(super) fn whole(shape: &[usize]) -> Vec<Range<usize>> {
    shape.iter().map(|&length| 0..length).collect()
}

pub(super) fn lengths(region: &[Range<usize>]) -> Vec<usize> {
    region.iter().map(Range::len).collect()
}
