//! NumPy's NPY.

use std::ops::Range;

use ndarray::{ArrayView, ArrayView2, Axis, Dimension};

use super::entry::{Content, Entry, Opened};
use super::limits::{MAX_DEPTH, MAX_TEXT, check_length, damaged};
use super::number::{Format, Number, unsigned};
use super::source::Window;
use super::stream::{Packed, Stream};
use crate::Result;

pub(super) const MAGIC: &[u8] = b"\x93NUMPY";
const MAX_HEADER: u64 = 1 << 16;

pub(super) fn open(file: Window) -> Result<Opened> {
    let (entry, packed) = read_header("data", &mut Stream::plain(&file), file.size())?;
    let complex = entry.is_complex();
    let read = move |_, region: &[Range<usize>]| {
        let packed = packed.as_ref().expect("only numbers are read");
        let read = if complex { Packed::read_pairs } else { Packed::read };
        read(packed, &mut Stream::plain(&file), region)
    };
    Ok((vec![entry], Box::new(read)))
}

/// Describes the array in a stream of `size` bytes, and says where its values are if they are numbers.
pub(super) fn read_header(
    path: &str,
    stream: &mut Stream,
    size: u64,
) -> Result<(Entry, Option<Packed>)> {
    let width = match stream.take(8)?.strip_prefix(MAGIC) {
        Some([1, _]) => 2,
        Some([2 | 3, _]) => 4,
        _ => return Err(damaged("it is not NPY of version 1, 2 or 3")),
    };
    let length = unsigned(&stream.take(width)?, false);
    if length > MAX_HEADER {
        return Err(damaged(format!("its NPY header is {length} bytes long")));
    }
    let header = String::from_utf8_lossy(&stream.take(length as usize)?).replace('"', "'");
    let (descr, shape, column_major) =
        parse(&header).ok_or_else(|| damaged("its NPY header makes no sense"))?;

    let big_endian = descr.starts_with('>');
    let mut code = descr.trim_start_matches(['<', '>', '|', '=']).chars();
    let (letter, width) = (code.next(), code.as_str().parse().unwrap_or(0));
    let described = |content| Ok((Entry::new(path, &shape, content), None));
    let kind = match letter {
        Some('f' | 'c') => Format::Float,
        Some('i') => Format::Signed,
        Some('u' | 'b') => Format::Unsigned,
        Some('U') if shape.is_empty() && width <= MAX_TEXT => {
            let units = stream.take(4 * width)?;
            let text = units
                .chunks(4)
                .filter_map(|unit| char::from_u32(unsigned(unit, big_endian) as u32));
            return described(Content::Text(text.filter(|&c| c != '\0').collect()));
        }
        Some('S') if shape.is_empty() && width <= MAX_TEXT => {
            let text = String::from_utf8_lossy(&stream.take(width)?).replace('\0', "");
            return described(Content::Text(text));
        }
        Some('U' | 'S') => return described(Content::Other("strings")),
        Some('O') => return described(Content::Other("pickled Python objects")),
        _ => return described(Content::Other("records or dates")),
    };
    let (parts, content) =
        if letter == Some('c') { (2, Content::Complex) } else { (1, Content::Numbers) };
    let Some(number) = Number::new(kind, width / parts, big_endian) else {
        return described(Content::Other("numbers of an unknown width"));
    };
    let packed = Packed { start: stream.position(), shape, number, column_major };
    check_length(packed.end_of(parts as u64), size)?;
    Ok((Entry::new(path, &packed.shape, content), Some(packed)))
}

/// The type, shape and order in a Python literal such as `{'descr': '<f4', 'fortran_order': False, 'shape': (5, 7)}`.
fn parse(header: &str) -> Option<(&str, Vec<usize>, bool)> {
    let after =
        |key: &str| Some(header.rsplit_once(key)?.1.trim_start().strip_prefix(':')?.trim_start());
    // A list in place of the string describes records.
    let descr =
        after("'descr'")?.strip_prefix('\'').map_or(Some("V"), |rest| rest.split('\'').next())?;
    let tuple = after("'shape'")?.strip_prefix('(')?.split_once(')')?.0;
    // Python 2 wrote long integers as `5L`.
    let lengths = tuple.split([',', ' ', 'L']).filter(|word| !word.is_empty());
    let shape: Vec<usize> = lengths.map(|word| word.parse().ok()).collect::<Option<_>>()?;
    let order = after("'fortran_order'")?;
    let valid =
        shape.len() <= MAX_DEPTH && (order.starts_with("True") || order.starts_with("False"));
    valid.then(|| (descr, shape, order.starts_with("True")))
}

/// An NPY file of `float32`.
pub fn write_npy<D: Dimension>(array: ArrayView<f32, D>) -> Vec<u8> {
    write("<f4", array.shape(), array.iter())
}

/// An NPY file of `complex64`, from an image whose upper half holds the real parts and whose lower
/// half holds the imaginary ones.
pub fn write_npy_complex(planes: ArrayView2<f32>) -> Vec<u8> {
    let (real, imaginary) = planes.split_at(Axis(0), planes.nrows() / 2);
    write("<c8", real.shape(), real.iter().zip(&imaginary).flat_map(<[_; 2]>::from))
}

/// An NPY file of `complex64`, from an array whose last axis holds (real, imaginary).
///
/// # Panics
/// If the last axis does not have length 2.
pub fn write_npy_pairs<D: Dimension>(pairs: ArrayView<f32, D>) -> Vec<u8> {
    let [shape @ .., 2] = pairs.shape() else { panic!("the last axis must have length 2") };
    write("<c8", shape, pairs.iter())
}

fn write<'a>(descr: &str, shape: &[usize], values: impl Iterator<Item = &'a f32>) -> Vec<u8> {
    let lengths: String = shape.iter().map(|length| format!("{length},")).collect();
    let header = format!("{{'descr': '{descr}', 'fortran_order': False, 'shape': ({lengths}), }}");
    // The values start at a multiple of 64 bytes.
    let width = (header.len() + 11).next_multiple_of(64) - 11;
    let mut bytes = [
        MAGIC,
        &[1, 0],
        &(width as u16 + 1).to_le_bytes(),
        format!("{header:width$}\n").as_bytes(),
    ]
    .concat();
    bytes.extend(values.flat_map(|value| value.to_le_bytes()));
    bytes
}
