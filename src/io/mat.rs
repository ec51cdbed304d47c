//! MATLAB's MAT, level 5 (saved with `-v6` or `-v7`). Version 7.3 is HDF5.
//!
//! A file is a row of elements, each a tag (type, size) and its bytes. A variable is a matrix
//! element, perhaps inside a compressed one, and is itself a row of elements: flags, shape, name, values.

use std::ops::Range;

use flate2::bufread::ZlibDecoder;
use ndarray::{ArrayD, Axis};

use super::encoding::decode_label;
use super::entry::{Content, Entry, Opened, Reader};
use super::limits::{
    MAX_DEPTH, MAX_TEXT, check_entries, check_inflation, check_shape, count, damaged,
};
use super::number::{Format, Number, unsigned};
use super::source::Window;
use super::sparse::SparseMatrix;
use super::stream::{Packed, Stream, whole};
use crate::Result;

const HEADER: u64 = 128;
const MATRIX: u64 = 14;
const COMPRESSED: u64 = 15;
const COMPLEX_FLAG: u64 = 0x800;
/// The most bytes in a shape, a name or a list of fields.
const MAX_LABEL: u64 = 1 << 20;

/// Whether a file with this header is big-endian, if it is a MAT file at all.
pub(super) fn byte_order(head: &[u8]) -> Option<bool> {
    match head.get(124..128)? {
        b"\x00\x01IM" => Some(false),
        b"\x01\x00MI" => Some(true),
        _ => None,
    }
}

/// The bytes of one matrix element at the top of the file.
#[derive(Clone)]
struct Variable {
    stored: Window,
    compressed: bool,
}

impl Variable {
    fn stream(&self) -> Stream<'static> {
        if self.compressed {
            Stream::decoded(ZlibDecoder::new(self.stored.reader()))
        } else {
            Stream::plain(&self.stored)
        }
    }
}

pub(super) fn open(file: Window) -> Result<Opened> {
    let big_endian = byte_order(&file.head(HEADER as usize)?)
        .ok_or_else(|| damaged("its MAT header is incomplete"))?;
    let (mut entries, mut arrays) = (Vec::new(), Vec::new());
    let (mut offset, mut walked, mut variables) = (HEADER, 0, 0);
    while offset < file.size() {
        variables += 1;
        check_entries(variables.max(entries.len()))?;
        let tag = file.bytes(offset, 8)?;
        let (kind, size) = (unsigned(&tag[..4], big_endian), unsigned(&tag[4..], big_endian));
        let variable = match kind {
            COMPRESSED => Variable { stored: file.part(offset + 8, size)?, compressed: true },
            MATRIX => Variable { stored: file.part(offset, 8 + size)?, compressed: false },
            _ => return Err(damaged(format!("a MAT variable has the unknown type {kind}"))),
        };
        offset += 8 + size;

        let mut walker = Walker {
            stream: variable.stream(),
            big_endian,
            found: Vec::new(),
            file_size: file.size(),
            walked,
        };
        let room = if variable.compressed { u64::MAX } else { variable.stored.size() };
        let end = walker.matrix(None, room, 0)?;
        walked += walker.stream.position();
        for (mut entry, lists) in walker.found {
            entry.packed_shape = variable.compressed.then(|| entry.shape().to_vec());
            entries.push(entry.clone());
            arrays.push((entry, variable.clone(), end, lists));
        }
    }
    Ok((entries, Box::new(Arrays(arrays))))
}

/// Each entry with its variable, where that ends, and the lists that hold its values.
struct Arrays(Vec<(Entry, Variable, u64, Vec<Packed>)>);

impl Arrays {
    /// Lets `read` take values from an entry's lists, and then checks the variable's checksum.
    fn checked<T>(
        &self,
        index: usize,
        read: impl FnOnce(&[Packed], &mut Stream) -> Result<T>,
    ) -> Result<T> {
        let (_, variable, end, lists) = &self.0[index];
        check_inflation(variable.stored.size(), *end)?;
        let mut stream = variable.stream();
        let values = read(lists, &mut stream)?;
        stream.finish(*end).map(|()| values)
    }
}

impl Reader for Arrays {
    fn region(&self, index: usize, region: &[Range<usize>]) -> Result<ArrayD<f32>> {
        self.checked(index, |lists, stream| {
            let real = lists[0].read(stream, region)?;
            let Some(imaginary) = lists.get(1) else { return Ok(real) };
            let imaginary = imaginary.read(stream, region)?;
            ndarray::stack(Axis(region.len()), &[real.view(), imaginary.view()]).map_err(damaged)
        })
    }

    fn sparse(&self, index: usize) -> Result<SparseMatrix> {
        let shape = self.0[index].0.shape();
        self.checked(index, |lists, stream| {
            let [rows, starts, values] = lists else { unreachable!("listed as sparse") };
            let rows = list(rows, stream, Number::index)?;
            let starts = list(starts, stream, Number::index)?;
            let values = list(values, stream, Number::value)?;
            SparseMatrix::from_columns([shape[0], shape[1]], &starts, &rows, &values)
        })
    }
}

fn list<T>(
    packed: &Packed,
    stream: &mut Stream,
    convert: fn(Number, &[u8]) -> T,
) -> Result<Vec<T>> {
    check_shape(&packed.shape)?;
    Ok(packed.read_as(stream, &whole(&packed.shape), convert)?.into_raw_vec_and_offset().0)
}

/// Lists the arrays in a variable without keeping their values.
struct Walker {
    stream: Stream<'static>,
    big_endian: bool,
    found: Vec<(Entry, Vec<Packed>)>,
    file_size: u64,
    /// How many bytes were unpacked for earlier variables.
    walked: u64,
}

struct Tag {
    kind: u64,
    size: u64,
    /// Where the next element starts.
    next: u64,
}

impl Walker {
    fn word(&mut self) -> Result<u64> {
        Ok(unsigned(&self.stream.take(4)?, self.big_endian))
    }

    fn tag(&mut self) -> Result<Tag> {
        let first = self.word()?;
        // Up to four bytes share eight with a short tag.
        let (size, room) = match first >> 16 {
            0 => self.word().map(|size| (size, size.next_multiple_of(8)))?,
            size => (size, 4),
        };
        Ok(Tag { kind: first & 0xFFFF, size, next: self.stream.position() + room })
    }

    fn label(&mut self) -> Result<Vec<u8>> {
        let tag = self.tag()?;
        if tag.size > MAX_LABEL {
            return Err(damaged(format!("a MAT label is {} bytes long", tag.size)));
        }
        let bytes = self.stream.take(tag.size as usize)?;
        self.stream.skip_to(tag.next).map(|()| bytes)
    }

    fn integers(&mut self) -> Result<Vec<usize>> {
        Ok(self.label()?.chunks(4).map(|bytes| unsigned(bytes, self.big_endian) as usize).collect())
    }

    /// Lists one matrix element, which must end by `limit`, and says where it does end.
    fn matrix(&mut self, path: Option<String>, limit: u64, depth: usize) -> Result<u64> {
        let tag = self.tag()?;
        let end = self.stream.position() + tag.size;
        if tag.kind != MATRIX || end > limit || depth > MAX_DEPTH {
            return Err(damaged("its MAT variables are not properly nested"));
        }
        check_entries(self.found.len())?;
        if tag.size == 0 {
            self.note(&path.unwrap_or_default(), &[0], Content::Numbers);
            return Ok(end);
        }
        let flags = self.integers()?.first().map_or(0, |&flags| flags as u64);
        let class = flags & 0xFF;
        // Strings, tables and other objects have a name where the shape would be.
        let shape = if class == 17 { Vec::new() } else { self.integers()? };
        let name = c_string(&self.label()?);
        let path = path.unwrap_or(name);
        if shape.len() > MAX_DEPTH {
            return Err(damaged(format!("`{path}` has {} axes", shape.len())));
        }
        match class {
            // The nameless variable is MATLAB's own store of objects.
            _ if path.is_empty() => {}
            1 => {
                self.children(1..=count(&shape), end, depth, &|index| format!("{path}{{{index}}}"))?
            }
            2 => self.fields(&path, count(&shape), end, depth)?,
            4 => self.text(&path, &shape)?,
            5 if flags & COMPLEX_FLAG != 0 || shape.len() != 2 => {
                self.note(&path, &shape, Content::Other("a sparse matrix of complex numbers"))
            }
            5 => self.numbers(&path, &shape, Content::Sparse, end)?,
            6..=15 if flags & COMPLEX_FLAG != 0 => {
                self.numbers(&path, &shape, Content::Complex, end)?
            }
            6..=15 => self.numbers(&path, &shape, Content::Numbers, end)?,
            _ => self.note(&path, &shape, Content::Other("a MATLAB object")),
        }
        Ok(end)
    }

    fn note(&mut self, path: &str, shape: &[usize], content: Content) {
        self.found.push((Entry::new(path, shape, content), Vec::new()));
    }

    fn children(
        &mut self,
        indices: std::ops::RangeInclusive<u64>,
        end: u64,
        depth: usize,
        path: &dyn Fn(u64) -> String,
    ) -> Result<()> {
        // Reaching a child means unpacking all that comes before it.
        check_inflation(self.file_size, self.walked + end)?;
        for index in indices {
            let next = self.matrix(Some(path(index)), end, depth + 1)?;
            self.stream.skip_to(next)?;
        }
        Ok(())
    }

    fn fields(&mut self, path: &str, structs: u64, end: u64, depth: usize) -> Result<()> {
        let width = self.integers()?.first().map_or(1, |&width| width.max(1));
        let names: Vec<String> = self.label()?.chunks(width).map(c_string).collect();
        let fields = names.len() as u64;
        self.children(1..=structs.saturating_mul(fields), end, depth, &|child| {
            let (index, name) = ((child - 1) / fields + 1, &names[((child - 1) % fields) as usize]);
            if structs == 1 { format!("{path}.{name}") } else { format!("{path}({index}).{name}") }
        })
    }

    fn text(&mut self, path: &str, shape: &[usize]) -> Result<()> {
        if shape.first() != Some(&1) || count(shape) > MAX_TEXT as u64 {
            self.note(path, shape, Content::Other("strings"));
            return Ok(());
        }
        // Dropping the zeros leaves Latin-1 of UTF-16, which is enough for names and units.
        let bytes: Vec<u8> = self.label()?.into_iter().filter(|&byte| byte != 0).collect();
        self.note(path, shape, Content::Text(c_string(&bytes)));
        Ok(())
    }

    /// Notes the lists of an array: its values; real and imaginary parts; or rows, column starts and values.
    fn numbers(&mut self, path: &str, shape: &[usize], content: Content, end: u64) -> Result<()> {
        let (parts, full_shape) = match content {
            Content::Sparse => (3, None),
            Content::Complex => (2, Some(shape)),
            _ => (1, Some(shape)),
        };
        let (mut lists, mut next) = (Vec::new(), self.stream.position());
        for _ in 0..parts {
            check_inflation(self.file_size, self.walked + next)?;
            self.stream.skip_to(next)?;
            let tag = self.tag()?;
            next = tag.next;
            lists.push(self.packed(path, &tag, full_shape, end)?);
        }
        self.found.push((Entry::new(path, shape, content), lists));
        Ok(())
    }

    /// The values after a tag, which are a plain list unless they must have a `shape`.
    fn packed(&self, path: &str, tag: &Tag, shape: Option<&[usize]>, end: u64) -> Result<Packed> {
        // MATLAB stores values in the narrowest type that holds them, whatever their class.
        let number = match tag.kind {
            1 | 3 | 5 => Number::new(Format::Signed, 1 << (tag.kind / 2), self.big_endian),
            2 | 4 | 6 => Number::new(Format::Unsigned, 1 << (tag.kind / 2 - 1), self.big_endian),
            7 => Number::new(Format::Float, 4, self.big_endian),
            9 => Number::new(Format::Float, 8, self.big_endian),
            12 => Number::new(Format::Signed, 8, self.big_endian),
            13 => Number::new(Format::Unsigned, 8, self.big_endian),
            _ => None,
        };
        let number =
            number.ok_or_else(|| damaged(format!("`{path}` has the unknown type {}", tag.kind)))?;
        let shape = shape.map_or(vec![tag.size as usize / number.size()], <[usize]>::to_vec);
        let packed = Packed { start: self.stream.position(), shape, number, column_major: true };
        if packed.end() != packed.start + tag.size || packed.end() > end {
            return Err(damaged(format!(
                "`{path}` does not have as many values as its shape promises"
            )));
        }
        Ok(packed)
    }
}

fn c_string(bytes: &[u8]) -> String {
    decode_label(&bytes[..bytes.len().min(MAX_TEXT)])
}
