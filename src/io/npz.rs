//! NumPy's NPZ: a ZIP archive of NPY files, stored or deflated.

use std::io::Read;
use std::ops::Range;

use flate2::CrcReader;
use flate2::bufread::DeflateDecoder;
use ndarray::ArrayD;

use super::entry::{Content, Entry, Opened, Reader};
use super::limits::{check_entries, check_inflation, check_shape, damaged};
use super::number::{Number, unsigned};
use super::source::Window;
use super::sparse::SparseMatrix;
use super::stream::{Packed, Stream, whole};
use super::{npy, scipy};
use crate::{Error, Result};

/// A 32-bit field with this value is found among the ZIP64 fields instead.
const SEE_ZIP64: u64 = 0xFFFF_FFFF;

struct Member {
    stored: Window,
    deflated: bool,
    size: u64,
    checksum: u32,
}

impl Member {
    fn unpack(&self) -> Box<dyn Read> {
        if self.deflated {
            Box::new(DeflateDecoder::new(self.stored.reader()))
        } else {
            Box::new(self.stored.clone())
        }
    }
}

/// The arrays of an archive, and the format of the sparse matrix that they make, if they make one.
struct Archive {
    arrays: Vec<(Entry, Member, Option<Packed>)>,
    sparse_format: Option<String>,
}

pub(super) fn open(file: Window) -> Result<Opened> {
    let mut archive = Archive { arrays: Vec::new(), sparse_format: None };
    for (name, member) in members(&file)? {
        let (mut entry, packed) =
            npy::read_header(&name, &mut Stream::decoded(member.unpack()), member.size)?;
        // Even a stored array is read whole, for its checksum.
        entry.packed_shape = Some(entry.shape().to_vec());
        archive.arrays.push((entry, member, packed));
    }
    let mut entries: Vec<Entry> = archive.arrays.iter().map(|array| array.0.clone()).collect();
    if entries.is_empty() {
        let remedy = "Unpack it and open the scan inside, or save a spreadsheet as CSV";
        return Err(Error::new("the file is a ZIP archive with no NumPy array in it", remedy));
    }
    let named = |name| entries.iter().find(|entry| entry.path() == name);
    let format = named("format").and_then(Entry::text).filter(|format| format.len() == 3);
    let indexed =
        ["indptr", "row", "coords", "offsets"].into_iter().any(|name| named(name).is_some());
    if let (Some(format), Some(data), Some(_), true) =
        (format, named("data"), named("shape"), indexed)
    {
        archive.sparse_format = Some(format.into());
        let content = match data.is_complex() {
            true => Content::Other("a sparse matrix of complex numbers"),
            false => Content::Sparse,
        };
        entries = vec![Entry::new("matrix", &scipy::shape(&archive)?, content)];
    }
    Ok((entries, Box::new(archive)))
}

impl Archive {
    /// Lets `read` take values from an array, and then checks the array's checksum.
    fn checked<T>(
        &self,
        index: usize,
        read: impl FnOnce(&Packed, &mut Stream) -> Result<T>,
    ) -> Result<T> {
        let (_, member, packed) = &self.arrays[index];
        let packed = packed.as_ref().ok_or_else(|| damaged("an array holds no numbers"))?;
        check_inflation(member.stored.size(), member.size)?;
        let mut checked = CrcReader::new(member.unpack());
        let mut stream = Stream::decoded(&mut checked);
        let values = read(packed, &mut stream)?;
        stream.finish(member.size)?;
        if checked.crc().sum() == member.checksum {
            Ok(values)
        } else {
            Err(damaged("its checksum is wrong"))
        }
    }

    fn part<T>(&self, name: &str, convert: fn(Number, &[u8]) -> T) -> Result<ArrayD<T>> {
        let index = self.arrays.iter().position(|array| array.0.path() == name);
        let index = index.ok_or_else(|| damaged(format!("its sparse matrix has no `{name}`")))?;
        self.checked(index, |packed, stream| {
            check_shape(&packed.shape)?;
            packed.read_as(stream, &whole(&packed.shape), convert)
        })
    }
}

impl Reader for Archive {
    fn region(&self, index: usize, region: &[Range<usize>]) -> Result<ArrayD<f32>> {
        let read =
            if self.arrays[index].0.is_complex() { Packed::read_pairs } else { Packed::read };
        self.checked(index, |packed, stream| read(packed, stream, region))
    }

    fn sparse(&self, _: usize) -> Result<SparseMatrix> {
        scipy::read(self.sparse_format.as_deref().unwrap_or_default(), self)
    }
}

impl scipy::Parts for Archive {
    fn values(&self, name: &str) -> Result<ArrayD<f32>> {
        self.part(name, Number::value)
    }

    fn integers(&self, name: &str) -> Result<ArrayD<i64>> {
        self.part(name, Number::integer)
    }
}

/// A little-endian field of a record.
fn field(record: &[u8], at: usize, size: usize) -> Result<u64> {
    record
        .get(at..at + size)
        .map(|bytes| unsigned(bytes, false))
        .ok_or_else(|| damaged("a ZIP record is cut short"))
}

/// Where the central directory starts, and how many files it lists.
fn directory(file: &Window) -> Result<(u64, u64)> {
    // The last record may end in a comment of 64 KiB, and follow a ZIP64 locator.
    let size = file.size().min(66_000);
    let tail = file.bytes(file.size() - size, size as usize)?;
    let end = tail.windows(4).rposition(|bytes| bytes == b"PK\x05\x06");
    let end = end.ok_or_else(|| damaged("the ZIP directory at its end is missing"))?;
    match end
        .checked_sub(20)
        .map(|locator| &tail[locator..])
        .filter(|locator| locator.starts_with(b"PK\x06\x07"))
    {
        Some(locator) => {
            let record = file.bytes(field(locator, 8, 8)?, 56)?;
            Ok((field(&record, 48, 8)?, field(&record, 32, 8)?))
        }
        None => Ok((field(&tail, end + 16, 4)?, field(&tail, end + 10, 2)?)),
    }
}

/// The NPY files in the archive, by their names without `.npy`.
fn members(file: &Window) -> Result<Vec<(String, Member)>> {
    let (start, count) = directory(file)?;
    check_entries(count.try_into().unwrap_or(usize::MAX))?;
    let mut stream = Stream::plain(file);
    stream.skip_to(start)?;
    let mut members = Vec::new();
    for _ in 0..count {
        let record = stream.take(46)?;
        if !record.starts_with(b"PK\x01\x02") {
            return Err(damaged("its ZIP directory makes no sense"));
        }
        let name = stream.take(field(&record, 28, 2)? as usize)?;
        let extra = stream.take(field(&record, 30, 2)? as usize)?;
        stream.skip_to(stream.position() + field(&record, 32, 2)?)?;
        let Some(name) = name.strip_suffix(b".npy").filter(|name| !name.starts_with(b"__MACOSX"))
        else {
            continue;
        };

        let method = field(&record, 10, 2)?;
        if field(&record, 8, 2)? & 1 == 1 || !matches!(method, 0 | 8) {
            let cause = "the archive is encrypted, or compressed by a method other than deflate";
            return Err(Error::new(cause, "Save it with numpy.savez or numpy.savez_compressed"));
        }
        let mut wide = zip64_fields(&extra).chunks(8);
        let mut widened = |at| match field(&record, at, 4)? {
            SEE_ZIP64 => field(wide.next().unwrap_or_default(), 0, 8),
            value => Ok(value),
        };
        let (size, stored_size, offset) = (widened(24)?, widened(20)?, widened(42)?);
        let local = file.bytes(offset, 30)?;
        let stored =
            file.part(offset + 30 + field(&local, 26, 2)? + field(&local, 28, 2)?, stored_size)?;
        let member =
            Member { stored, deflated: method == 8, size, checksum: field(&record, 16, 4)? as u32 };
        members.push((String::from_utf8_lossy(name).into_owned(), member));
    }
    Ok(members)
}

fn zip64_fields(mut extra: &[u8]) -> &[u8] {
    while let [first, second, low, high, rest @ ..] = extra {
        if [*first, *second] == [1, 0] {
            return rest;
        }
        extra = rest.get(usize::from(u16::from_le_bytes([*low, *high]))..).unwrap_or_default();
    }
    &[]
}
