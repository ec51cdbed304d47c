//! HDF5, and with it NeXus and MAT v7.3.

use std::collections::{BTreeSet, VecDeque};
use std::ops::Range;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use hdf5_reader::error::Error as Hdf5Error;
use hdf5_reader::{ByteOrder, Dataset, Datatype, FilterRegistry, H5Type, Hdf5File, OpenOptions};
use hdf5_reader::{RangeRequestStorage, SliceInfo, SliceInfoElem};
use ndarray::ArrayD;

use super::entry::{Content, Entry, Opened};
use super::limits::{
    MAX_DEPTH, MAX_TEXT, MAX_VALUES, check_entries, check_inflation, check_length, count, damaged,
};
use super::number::{Format, Number};
use super::source::Window;
use super::stream::lengths;
use crate::{Error, Result};

const LZF: u16 = 32000;
const MISSING_FILTERS: [(&str, &str); 7] = [
    ("307", "bzip2"),
    ("32001", "Blosc"),
    ("32004", "LZ4"),
    ("32008", "Bitshuffle"),
    ("32013", "ZFP"),
    ("32015", "Zstandard"),
    ("32026", "Blosc2"),
];

/// The signature is at the start, or after a user block of 512, 1024, … bytes.
pub(super) fn is_hdf5(file: &Window) -> bool {
    let mut offsets = [0].into_iter().chain((9..24).map(|power| 1 << power));
    offsets.any(|offset| file.bytes(offset, 8).is_ok_and(|bytes| bytes == b"\x89HDF\r\n\x1A\n"))
}

/// MATLAB stores its arrays with their axes reversed.
pub(super) fn open(file: Window, matlab: bool) -> Result<Opened> {
    let size = file.size();
    let listing = Arc::new(AtomicBool::new(true));
    let reading_headers = listing.clone();
    let storage = RangeRequestStorage::new(size, move |offset, length| {
        let mut bytes = file
            .bytes(offset, length)
            .map_err(|error| Hdf5Error::InvalidData(error.cause().into()))?;
        if reading_headers.load(Relaxed) {
            relabel_old_layouts(&mut bytes);
        }
        Ok(bytes)
    });
    let mut filters = FilterRegistry::new();
    filters.register(
        LZF,
        Box::new(|_, bytes, _| {
            unpack_lzf(bytes).ok_or(Hdf5Error::DecompressionError("LZF".into()))
        }),
    );
    let options =
        OpenOptions::default().with_filter_registry(filters).with_max_read_bytes(16 * MAX_VALUES);
    let file = Hdf5File::from_storage_with_options(Arc::new(storage), options).map_err(explain)?;
    check_length(file.superblock().eof_address, size)?;

    let (entries, datasets) = list(&file, matlab)?;
    listing.store(false, Relaxed);
    let read = move |index: usize, region: &[Range<usize>]| {
        let dataset: &Dataset = datasets[index].as_ref().expect("only numbers are read");
        check_inflation(size, 4 * count(&lengths(region)))?;
        if let Some(chunk) = dataset.chunks() {
            check_chunks(dataset.shape(), &chunk, size)?;
        }
        let mut region = region.to_vec();
        if matlab {
            region.reverse();
        }
        read(dataset, &region).map(|array| if matlab { array.reversed_axes() } else { array })
    };
    Ok((entries, Box::new(read)))
}

/// `hdf5-reader` 0.13 misplaces the fields of version 2 layout messages, which HDF5 1.6 and so older MATLABs
/// wrote. Version 1 has the same fields and is read correctly, so the messages are passed off as that.
fn relabel_old_layouts(headers: &mut [u8]) {
    for at in (0..headers.len()).step_by(8) {
        if let [8, 0, _, 0, _, 0, 0, 0, version @ 2, 1..=33, 1 | 2, 0, 0, 0, 0, 0, ..] =
            &mut headers[at..]
        {
            *version = 1;
        }
    }
}

/// Reading a slice may unpack every chunk, so the whole dataset must be in proportion to the file.
fn check_chunks(shape: &[u64], chunk: &[u32], file_size: u64) -> Result<()> {
    let padded = shape
        .iter()
        .zip(chunk)
        .map(|(&length, &side)| length.checked_next_multiple_of(side.into()));
    check_inflation(
        file_size,
        padded.fold(1, |count, length| count.saturating_mul(length.unwrap_or(u64::MAX))),
    )
}

/// Breadth first, so that a group with several names is listed under the shortest.
fn list(file: &Hdf5File, matlab: bool) -> Result<(Vec<Entry>, Vec<Option<Dataset>>)> {
    let (mut entries, mut datasets) = (Vec::new(), Vec::new());
    let mut seen = BTreeSet::new();
    let mut waiting = VecDeque::from([(String::new(), file.root_group().map_err(explain)?)]);
    while let Some((prefix, group)) = waiting.pop_front() {
        // MATLAB keeps the contents of cells and objects under `#refs#` and `#subsystem#`.
        if !seen.insert(group.address())
            || prefix.len() > MAX_TEXT
            || (matlab && prefix.starts_with('#'))
        {
            continue;
        }
        let members = match group.members() {
            _ if matlab && group.attribute("MATLAB_sparse").is_ok() => Err("a sparse matrix"),
            // One virtual dataset hides its whole group, but need not hide the others.
            Err(error) if !prefix.is_empty() && is_virtual(&error) => {
                Err("a group with a virtual dataset")
            }
            members => Ok(members.map_err(explain)?),
        };
        let (groups, members) = members.unwrap_or_else(|what| {
            entries.push(Entry::new(
                prefix.trim_end_matches(['.', '/']),
                &[],
                Content::Other(what),
            ));
            datasets.push(None);
            Default::default()
        });
        check_entries(entries.len() + members.len() + seen.len() + waiting.len())?;
        let separator = if matlab { '.' } else { '/' };
        waiting.extend(
            groups.into_iter().map(|group| (format!("{prefix}{}{separator}", group.name()), group)),
        );
        for dataset in members {
            let mut entry = describe(&format!("{prefix}{}", dataset.name()), &dataset, matlab);
            entry.alias = !seen.insert(dataset.address());
            entries.push(entry);
            datasets.push(Some(dataset));
        }
    }
    Ok((entries, datasets))
}

fn describe(path: &str, dataset: &Dataset, matlab: bool) -> Entry {
    let attribute =
        |name| dataset.attribute(name).and_then(|attribute| attribute.read_string()).ok();
    let mut shape: Vec<usize> =
        dataset.shape().iter().map(|&length| length.try_into().unwrap_or(usize::MAX)).collect();
    let short =
        dataset.chunks().is_none() && dataset.raw_byte_len().is_ok_and(|size| size <= MAX_TEXT);
    let text = |text: Option<String>| text.map_or(Content::Other("strings"), Content::Text);
    let content = match dataset.dtype() {
        _ if shape.len() > MAX_DEPTH => Content::Other("too many axes"),
        _ if dataset.attribute("MATLAB_empty").is_ok() => Content::Other("no values"),
        _ if attribute("MATLAB_class").as_deref() == Some("char") => {
            let whole: Vec<_> = shape.iter().map(|&length| 0..length).collect();
            let codes = short.then(|| read(dataset, &whole).ok()).flatten();
            text(codes.map(|codes| {
                codes.iter().filter_map(|&code| char::from_u32(code as u32)).collect()
            }))
        }
        dtype if number(dtype).is_some() => Content::Numbers,
        Datatype::String { .. } | Datatype::VarLen { .. } => {
            text(short.then(|| dataset.read_string().ok()).flatten())
        }
        Datatype::Compound { .. } => Content::Other("complex numbers or records"),
        _ => Content::Other("cells or references"),
    };
    if matlab {
        shape.reverse();
    }
    let mut entry = Entry::new(path, &shape, content);
    (entry.units, entry.axes) =
        (attribute("units").or_else(|| attribute("unit")), attribute("axes"));
    entry
}

fn read(dataset: &Dataset, region: &[Range<usize>]) -> Result<ArrayD<f32>> {
    let select = |range: &Range<usize>| SliceInfoElem::Slice {
        start: range.start as u64,
        end: range.end as u64,
        step: 1,
    };
    let array =
        dataset.read_slice::<Value>(&SliceInfo { selections: region.iter().map(select).collect() });
    let values = array.map_err(explain)?.iter().map(|value| value.0).collect();
    ArrayD::from_shape_vec(lengths(region), values).map_err(damaged)
}

fn number(dtype: &Datatype) -> Option<Number> {
    let (kind, size, order) = match dtype {
        Datatype::FixedPoint { size, signed: true, byte_order } => {
            (Format::Signed, size, byte_order)
        }
        Datatype::FixedPoint { size, signed: false, byte_order } => {
            (Format::Unsigned, size, byte_order)
        }
        Datatype::FloatingPoint { size, byte_order } => (Format::Float, size, byte_order),
        // h5py's booleans.
        Datatype::Enum { base, .. } => return number(base),
        _ => return None,
    };
    Number::new(kind, usize::from(*size), *order == ByteOrder::BigEndian)
}

/// A number of any stored type. One type for all keeps one copy of the reader in the page's download.
#[derive(Clone)]
struct Value(f32);

impl H5Type for Value {
    fn hdf5_type() -> Datatype {
        f32::hdf5_type()
    }

    fn from_bytes(bytes: &[u8], dtype: &Datatype) -> Result<Self, Hdf5Error> {
        let value = number(dtype).and_then(|number| number.decode(bytes).next());
        value.map(Self).ok_or_else(|| Hdf5Error::InvalidData("not a number".into()))
    }

    fn element_size(dtype: &Datatype) -> usize {
        number(dtype).map_or(1, Number::size)
    }
}

fn is_virtual(error: &Hdf5Error) -> bool {
    error.to_string().contains("layout class 3")
}

fn explain(error: Hdf5Error) -> Error {
    let detail = error.to_string();
    let unsupported = |what: &str| {
        Error::new(
            format!("this HDF5 file uses {what}, which cannot be read"),
            "Rewrite it with `h5repack -f GZIP=4`, or with h5py",
        )
    };
    if detail.contains("unsupported filter:") {
        let known = MISSING_FILTERS
            .iter()
            .find(|(id, _)| detail.split(|c: char| !c.is_ascii_digit()).any(|word| word == *id));
        return unsupported(
            &known.map_or(format!("an {detail}"), |(_, name)| format!("{name} compression")),
        );
    }
    if is_virtual(&error) { unsupported("a virtual dataset") } else { damaged(detail) }
}

/// h5py's own compression: runs of literal bytes, and copies of earlier output.
fn unpack_lzf(mut packed: &[u8]) -> Option<Vec<u8>> {
    let mut output = Vec::new();
    while let Some(&control) = packed.split_off_first() {
        let (mut length, low) = (usize::from(control >> 5), usize::from(control & 31));
        if length == 0 {
            output.extend(packed.split_off(..=low)?);
            continue;
        }
        if length == 7 {
            length += usize::from(*packed.split_off_first()?);
        }
        let start =
            output.len().checked_sub((low << 8) + usize::from(*packed.split_off_first()?) + 1)?;
        for index in start..start + length + 2 {
            output.push(output[index]);
        }
        if output.len() > hdf5_reader::DEFAULT_MAX_CHUNK_BYTES {
            return None;
        }
    }
    Some(output)
}
