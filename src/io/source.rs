//! Random access to a file's bytes.

use std::io::{self, BufReader, Read, Seek, SeekFrom};
use std::ops::Range;
use std::sync::Arc;

use super::limits::{check_length, damaged};
use crate::Result;

/// The bytes of a file, which need not be in memory. Any buffer of bytes is one.
pub trait Source: Send + Sync {
    /// The number of bytes.
    fn size(&self) -> u64;

    /// Fills `buffer` with the bytes from `offset` on.
    fn read_at(&self, offset: u64, buffer: &mut [u8]) -> io::Result<()>;
}

impl<T: AsRef<[u8]> + Send + Sync> Source for T {
    fn size(&self) -> u64 {
        self.as_ref().len() as u64
    }

    fn read_at(&self, offset: u64, buffer: &mut [u8]) -> io::Result<()> {
        let rest = usize::try_from(offset).ok().and_then(|offset| self.as_ref().get(offset..));
        rest.unwrap_or_default().read_exact(buffer)
    }
}

/// A stretch of a [`Source`], read like a file of its own.
#[derive(Clone)]
pub(super) struct Window {
    source: Arc<dyn Source>,
    range: Range<u64>,
    position: u64,
}

impl Window {
    pub fn new(source: Arc<dyn Source>) -> Self {
        Self { range: 0..source.size(), source, position: 0 }
    }

    pub fn size(&self) -> u64 {
        self.range.end - self.range.start
    }

    pub fn part(&self, offset: u64, size: u64) -> Result<Self> {
        check_length(offset.saturating_add(size), self.size())?;
        let start = self.range.start + offset;
        Ok(Self { source: self.source.clone(), range: start..start + size, position: 0 })
    }

    pub fn bytes(&self, offset: u64, size: usize) -> Result<Vec<u8>> {
        let mut part = self.part(offset, size as u64)?;
        let mut bytes = vec![0; size];
        part.read_exact(&mut bytes).map_err(damaged)?;
        Ok(bytes)
    }

    /// The first bytes: `most` of them, if there are so many.
    pub fn head(&self, most: usize) -> Result<Vec<u8>> {
        self.bytes(0, self.size().min(most as u64) as usize)
    }

    pub fn reader(&self) -> BufReader<Self> {
        BufReader::new(self.clone())
    }
}

impl Read for Window {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count = self.size().saturating_sub(self.position).min(buffer.len() as u64);
        if count > 0 {
            self.source.read_at(self.range.start + self.position, &mut buffer[..count as usize])?;
        }
        self.position += count;
        Ok(count as usize)
    }
}

impl Seek for Window {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        let position = match to {
            SeekFrom::Start(position) => Some(position),
            SeekFrom::End(step) => self.size().checked_add_signed(step),
            SeekFrom::Current(step) => self.position.checked_add_signed(step),
        };
        self.position = position.ok_or(io::ErrorKind::InvalidInput)?;
        Ok(self.position)
    }
}
