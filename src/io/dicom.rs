//! Uncompressed grey DICOM images, in the units that their rescale slope and intercept give.
//!
//! A file is a row of elements, each a tag, a length and its bytes. Only a dozen tags matter here.

use std::collections::BTreeMap;
use std::ops::Range;

use super::assembly::{Part, assemble};
use super::encoding::decode_label;
use super::entry::{Content, Entry, Opened};
use super::limits::{MAX_DEPTH, check_length, damaged};
use super::number::{Format, Number, unsigned};
use super::source::Window;
use super::stream::{Packed, Stream};
use crate::{Error, Result};

const TRANSFER_SYNTAX: u32 = 0x0002_0010;
const INSTANCE: u32 = 0x0020_0013;
const SAMPLES: u32 = 0x0028_0002;
const PHOTOMETRIC: u32 = 0x0028_0004;
const FRAMES: u32 = 0x0028_0008;
const ROWS: u32 = 0x0028_0010;
const COLUMNS: u32 = 0x0028_0011;
const BITS_ALLOCATED: u32 = 0x0028_0100;
const BITS_STORED: u32 = 0x0028_0101;
const SIGNED: u32 = 0x0028_0103;
const INTERCEPT: u32 = 0x0028_1052;
const SLOPE: u32 = 0x0028_1053;
const MODALITY_TABLE: u32 = 0x0028_3000;
const PIXELS: u32 = 0x7FE0_0010;
const FLOAT_PIXELS: [u32; 2] = [0x7FE0_0008, 0x7FE0_0009];
const ITEM: u32 = 0xFFFE_E000;
const SEQUENCE_END: u32 = 0xFFFE_E0DD;
/// The sequences in which a file of several frames gives their rescaling.
const RESCALING: [u32; 3] = [0x5200_9229, 0x5200_9230, 0x0028_9145];
const UNDEFINED_LENGTH: u64 = 0xFFFF_FFFF;

pub(super) fn has_preamble(head: &[u8]) -> bool {
    head.get(128..132) == Some(b"DICM")
}

/// Old files start straight with a short element of group 8.
pub(super) fn is_bare(head: &[u8]) -> bool {
    matches!(head, [8, 0, _, 0, _, _, _, 0, ..])
}

#[derive(Clone, Copy)]
struct Syntax {
    explicit: bool,
    big_endian: bool,
}

const IMPLICIT: Syntax = Syntax { explicit: false, big_endian: false };
const EXPLICIT: Syntax = Syntax { explicit: true, big_endian: false };

/// The short elements before the pixels, each with all the values that it was given.
#[derive(Default)]
struct Elements {
    values: BTreeMap<u32, Vec<Vec<u8>>>,
    big_endian: bool,
}

fn unsupported(what: &str) -> Error {
    Error::new(
        format!("this DICOM file has {what}, which cannot be read"),
        "Save it uncompressed and in grey, such as by `gdcmconv --raw`",
    )
}

pub(super) fn open(file: Window) -> Result<Opened> {
    let mut stream = Stream::plain(&file);
    let (elements, tag, length) = Elements::read(&mut stream, &file)?;
    if elements.short(SAMPLES).unwrap_or(1) != 1
        || elements.text(PHOTOMETRIC).starts_with("PALETTE")
    {
        return Err(unsupported("colour"));
    }
    let needed = |tag| elements.short(tag).ok_or_else(|| damaged("its image has no size"));
    let (rows, columns, bits) = (needed(ROWS)?, needed(COLUMNS)?, needed(BITS_ALLOCATED)?);
    let (float, signed) = (FLOAT_PIXELS.contains(&tag), elements.short(SIGNED) == Some(1));
    let format = if float { Format::Float } else { Format::Unsigned };
    let number = Number::new(format, bits / 8, elements.big_endian);
    let number = number.filter(|_| bits.is_multiple_of(8) && (float || bits <= 32));
    let number = number.ok_or_else(|| unsupported(&format!("{bits}-bit samples")))?;
    // The bits above those that are stored may hold anything.
    let spare = 64 - elements.short(BITS_STORED).unwrap_or(bits).clamp(1, bits.min(64));
    let stored_value = move |number: Number, stored: &[u8]| match number.integer(stored) << spare {
        _ if float => number.value(stored),
        bits if signed => (bits >> spare) as f32,
        bits => (bits as u64 >> spare) as f32,
    };

    let frames = elements.decimals(FRAMES)?.first().map_or(1, |&frames| frames as usize);
    let shape = [frames, rows, columns][usize::from(frames == 1)..].to_vec();
    let packed = Packed { start: stream.position(), shape, number, column_major: false };
    check_length(packed.end(), file.size().min(packed.start + length))?;
    let (slopes, intercepts) = (elements.decimals(SLOPE)?, elements.decimals(INTERCEPT)?);
    if [&slopes, &intercepts].iter().any(|all| all.len() > 1 && all.len() != frames) {
        return Err(unsupported("several rescalings for one frame"));
    }
    let entry = Entry::new("data", &packed.shape, Content::Numbers);
    let read = move |region: &[Range<usize>]| {
        let mut array = packed.read_as(&mut Stream::plain(&file), region, stored_value)?;
        let (first, area) = match region {
            [frames, rows, columns] => (frames.start, rows.len() * columns.len()),
            _ => (0, array.len()),
        };
        for (index, value) in array.iter_mut().enumerate() {
            let of_frame = |all: &[f64]| all.get(first + index / area).or(all.first()).copied();
            let slope = of_frame(&slopes).unwrap_or(1.0);
            *value = (slope * f64::from(*value) + of_frame(&intercepts).unwrap_or(0.0)) as f32;
        }
        Ok(array)
    };
    let instance = elements.decimals(INSTANCE).ok().and_then(|numbers| numbers.first().copied());
    let instance = instance.map(|number| Part::number("instance_number", number));
    Ok(assemble([Part::new(entry, read)].into_iter().chain(instance)))
}

impl Elements {
    /// Reads up to the pixels, and also gives their tag and length.
    fn read(stream: &mut Stream, file: &Window) -> Result<(Self, u32, u64)> {
        let (head, mut elements) = (file.head(132)?, Self::default());
        let mut syntax = if head[4].is_ascii_uppercase() { EXPLICIT } else { IMPLICIT };
        if has_preamble(&head) {
            stream.skip_to(132)?;
            // The elements of group 2 are always explicit, and name the syntax of the others.
            while file.bytes(stream.position(), 2)? == [2, 0] {
                let (tag, length, _) = element(stream, EXPLICIT)?;
                elements.keep(stream, tag, length)?;
            }
            syntax = match elements.text(TRANSFER_SYNTAX).as_str() {
                "1.2.840.10008.1.2" => IMPLICIT,
                "1.2.840.10008.1.2.1" => EXPLICIT,
                "1.2.840.10008.1.2.2" => Syntax { explicit: true, big_endian: true },
                other => return Err(unsupported(&format!("compressed pixels (syntax {other})"))),
            };
        }
        elements.big_endian = syntax.big_endian;
        // The syntax within each sequence that only a delimiter will end.
        let mut open: Vec<Syntax> = Vec::new();
        while stream.position() < file.size() && open.len() <= MAX_DEPTH {
            let (tag, length, inner) = element(stream, *open.last().unwrap_or(&syntax))?;
            match tag {
                _ if open.is_empty() && (tag == PIXELS || FLOAT_PIXELS.contains(&tag)) => {
                    return match length {
                        UNDEFINED_LENGTH => Err(unsupported("compressed pixels")),
                        _ => Ok((elements, tag, length)),
                    };
                }
                MODALITY_TABLE if length > 0 => {
                    return Err(unsupported("a modality look-up table"));
                }
                SEQUENCE_END => drop(open.pop()),
                // The elements of an item simply follow.
                ITEM => {}
                _ if length == UNDEFINED_LENGTH => open.push(inner),
                _ if RESCALING.contains(&tag) => {}
                _ if open.is_empty() || matches!(tag, SLOPE | INTERCEPT) => {
                    elements.keep(stream, tag, length)?
                }
                _ => stream.skip_to(stream.position() + length)?,
            }
        }
        Err(Error::new(
            "the DICOM file holds no image, or is truncated",
            "Give a file with pixel data",
        ))
    }

    fn keep(&mut self, stream: &mut Stream, tag: u32, length: u64) -> Result<()> {
        if length > 64 || !matches!(tag >> 16, 0x02 | 0x20 | 0x28) {
            return stream.skip_to(stream.position() + length);
        }
        self.values.entry(tag).or_default().push(stream.take(length as usize)?);
        Ok(())
    }

    fn all(&self, tag: u32) -> impl Iterator<Item = &Vec<u8>> {
        self.values.get(&tag).into_iter().flatten()
    }

    fn short(&self, tag: u32) -> Option<usize> {
        Some(unsigned(self.all(tag).next()?.get(..2)?, self.big_endian) as usize)
    }

    fn text(&self, tag: u32) -> String {
        self.all(tag).next().map(|bytes| decode_label(bytes).trim().into()).unwrap_or_default()
    }

    /// Numbers that are written as text. If all are the same, one is left.
    fn decimals(&self, tag: u32) -> Result<Vec<f64>> {
        let texts =
            self.all(tag).map(|bytes| decode_label(bytes)).filter(|text| !text.trim().is_empty());
        let parse = |text: String| {
            text.trim().parse().map_err(|_| damaged(format!("`{text}` is no number")))
        };
        let mut numbers = texts.map(parse).collect::<Result<Vec<f64>>>()?;
        if numbers.iter().all(|number| *number == numbers[0]) {
            numbers.truncate(1);
        }
        Ok(numbers)
    }
}

/// The next element's tag and length, and the syntax of any elements within it.
fn element(stream: &mut Stream, syntax: Syntax) -> Result<(u32, u64, Syntax)> {
    let bytes = stream.take(8)?;
    let number = |bytes: &[u8]| unsigned(bytes, syntax.big_endian);
    let tag = (number(&bytes[..2]) << 16 | number(&bytes[2..4])) as u32;
    Ok(match &bytes[4..6] {
        _ if !syntax.explicit || tag >> 16 == 0xFFFE => (tag, number(&bytes[4..]), syntax),
        b"UN" => (tag, number(&stream.take(4)?), IMPLICIT),
        [b'O', _] | b"SQ" | b"SV" | b"UC" | b"UR" | b"UT" | b"UV" => {
            (tag, number(&stream.take(4)?), syntax)
        }
        _ => (tag, number(&bytes[6..]), syntax),
    })
}
