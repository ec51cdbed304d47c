//! NIfTI 1 and 2, plain or gzipped, with the axes as nibabel shows them.

use std::ops::Range;

use flate2::bufread::MultiGzDecoder;

use super::assembly::{Part, assemble};
use super::entry::{Content, Entry, Opened};
use super::fields::Fields;
use super::limits::{check_inflation, check_length, damaged};
use super::number::{Format, Number};
use super::source::Window;
use super::stream::{Packed, Stream};
use crate::{Error, Result};

/// Where a version has its fields, as offsets.
struct Version {
    header: usize,
    magic: usize,
    datatype: usize,
    lengths: usize,
    /// The offset of the values, then the slope and the intercept.
    start: usize,
    /// The sizes of a length and of a float.
    widths: (usize, usize),
}

const VERSIONS: [Version; 2] = [
    Version { header: 348, magic: 344, datatype: 70, lengths: 40, start: 108, widths: (2, 4) },
    Version { header: 540, magic: 4, datatype: 12, lengths: 16, start: 168, widths: (8, 8) },
];

fn is_gzipped(file: &Window) -> bool {
    file.head(2).is_ok_and(|head| head == [0x1F, 0x8B])
}

fn stream(file: &Window) -> Stream<'static> {
    match is_gzipped(file) {
        true => Stream::decoded(MultiGzDecoder::new(file.reader())),
        false => Stream::plain(file),
    }
}

/// The header's bytes, its version and whether it is big-endian.
fn header(file: &Window) -> Option<(Vec<u8>, &'static Version, bool)> {
    let bytes = stream(file).take(VERSIONS[0].header).ok()?;
    let orders = VERSIONS.iter().flat_map(|version| [(version, false), (version, true)]);
    let (version, big_endian) = orders.into_iter().find(|&(version, big_endian)| {
        Fields::new(&bytes, big_endian).length(4) == Ok(version.header)
            && matches!(bytes[version.magic..], [b'n', b'+' | b'i', b'1' | b'2', 0, ..])
    })?;
    Some((bytes, version, big_endian))
}

pub(super) fn is_nifti(file: &Window) -> bool {
    header(file).is_some()
}

pub(super) fn open(file: Window) -> Result<Opened> {
    let nonsense = || damaged("its NIfTI header makes no sense");
    let (bytes, version, big_endian) = header(&file).ok_or_else(nonsense)?;
    if bytes[version.magic + 1] == b'i' {
        let cause = "the file is a NIfTI header, whose values are in a file of their own";
        return Err(Error::new(cause, "Save the image as one `.nii` file"));
    }
    let (fields, (width, float)) = (Fields::new(&bytes, big_endian), version.widths);
    let mut lengths = fields.at(version.lengths);
    let rank =
        Some(lengths.length(width)?).filter(|rank| (1..=7).contains(rank)).ok_or_else(nonsense)?;
    let shape = (0..rank).map(|_| lengths.length(width)).collect::<Result<Vec<_>>>()?;
    let (number, parts) = datatype(fields.at(version.datatype).unsigned(2)?, big_endian)?;
    let mut rest = fields.at(version.start);
    let start = if float == 4 { rest.float(4)? as u64 } else { rest.unsigned(8)? };
    let (slope, intercept) = match (rest.float(float)?, rest.float(float)?) {
        (slope, intercept) if slope.is_normal() && intercept.is_finite() => (slope, intercept),
        (slope, _) if slope.is_normal() => return Err(nonsense()),
        _ => (1.0, 0.0),
    };
    let start = start.max(version.header as u64 + 4);
    let packed = Packed { start, shape, number, column_major: true };
    let end = packed.end_of(parts);
    let content = if parts == 2 { Content::Complex } else { Content::Numbers };
    let mut entry = Entry::new("data", &packed.shape, content);
    if is_gzipped(&file) {
        check_inflation(file.size(), end)?;
        entry.packed_shape = Some(packed.shape.clone());
    } else {
        check_length(end, file.size())?;
    }
    let read = move |region: &[Range<usize>]| {
        let mut stream = stream(&file);
        let read = if parts == 2 { Packed::read_pairs } else { Packed::read };
        let stored = read(&packed, &mut stream, region)?;
        stream.finish(end)?;
        Ok(stored.mapv_into(|value| (slope * f64::from(value) + intercept) as f32))
    };
    Ok(assemble([Part::new(entry, read)]))
}

/// The type of the numbers, and how many make a value.
fn datatype(code: u64, big_endian: bool) -> Result<(Number, u64)> {
    let (format, size, parts) = match code {
        2 => (Format::Unsigned, 1, 1),
        4 => (Format::Signed, 2, 1),
        8 => (Format::Signed, 4, 1),
        16 => (Format::Float, 4, 1),
        32 => (Format::Float, 4, 2),
        64 => (Format::Float, 8, 1),
        256 => (Format::Signed, 1, 1),
        512 => (Format::Unsigned, 2, 1),
        768 => (Format::Unsigned, 4, 1),
        1024 => (Format::Signed, 8, 1),
        1280 => (Format::Unsigned, 8, 1),
        1792 => (Format::Float, 8, 2),
        _ => {
            let cause = format!("this NIfTI file has the data type {code}, which cannot be read");
            return Err(Error::new(cause, "Save it in grey, as integers or floats"));
        }
    };
    Ok((Number::new(format, size, big_endian).expect("these types exist"), parts))
}
