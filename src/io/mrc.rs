//! MRC, in which electron microscopes store images and tilt series.

use super::angle_list;
use super::assembly::{Part, assemble};
use super::entry::{Content, Entry, Opened};
use super::fields::Fields;
use super::limits::{check_entries, check_length, count, damaged};
use super::neighbours::{Neighbours, split_extension};
use super::number::{Format, Number};
use super::source::Window;
use super::stream::{Packed, Stream};
use crate::{Error, Result};

const HEADER: usize = 1024;
const IMOD_STAMP: u64 = 1_146_047_817;

/// Fields are named by their offsets in MRC2014.
#[derive(Clone, Copy)]
struct Header<'a> {
    fields: Fields<'a>,
    big_endian: bool,
}

impl<'a> Header<'a> {
    /// Old files have no stamp for their byte order, but only one order gives small sizes and a known mode.
    fn new(head: &'a [u8]) -> Option<Self> {
        let orders = [false, true]
            .map(|big_endian| Self { fields: Fields::new(head, big_endian), big_endian });
        let sound = orders.into_iter().filter(|header| {
            head.len() >= HEADER
                && matches!(header.word(12), 0..=4 | 6 | 12 | 16 | 101)
                && header.shape().iter().all(|length| (1..1 << 24).contains(length))
        });
        sound.min_by_key(|header| count(&header.shape()))
    }

    fn word(self, at: usize) -> u64 {
        self.fields.at(at).unsigned(4).unwrap_or_default()
    }

    fn float(self, at: usize) -> f64 {
        self.fields.at(at).float(4).unwrap_or_default()
    }

    /// Sections, rows and columns.
    fn shape(self) -> [usize; 3] {
        [8, 4, 0].map(|at| self.word(at) as usize)
    }

    /// Its values, and how many numbers each is.
    fn packed(self) -> Result<(Packed, u64)> {
        // Bytes are signed, unless IMOD or the largest value says otherwise.
        let unsigned_bytes = match self.word(152) {
            IMOD_STAMP => self.word(156) & 1 == 0,
            _ => self.float(80) > 127.0,
        };
        let (format, size, parts) = match self.word(12) {
            0 if unsigned_bytes => (Format::Unsigned, 1, 1),
            0 => (Format::Signed, 1, 1),
            1 => (Format::Signed, 2, 1),
            2 => (Format::Float, 4, 1),
            3 => (Format::Signed, 2, 2),
            4 => (Format::Float, 4, 2),
            6 => (Format::Unsigned, 2, 1),
            12 => (Format::Float, 2, 1),
            mode => {
                let cause = format!("this MRC file is of mode {mode}, which cannot be read");
                return Err(Error::new(cause, "Convert it with `newstack -mode 2`"));
            }
        };
        let number = Number::new(format, size, self.big_endian).expect("these types exist");
        let shape = self.shape();
        let shape = shape[usize::from(shape[0] == 1)..].to_vec();
        let start = HEADER as u64 + self.word(92);
        Ok((Packed { start, shape, number, column_major: false }, parts))
    }

    /// The side of a pixel in ångströms. Programs that do not know it write 0 or 1.
    fn pixel(self) -> Option<f64> {
        let pixel = self.float(40) / self.word(28) as f64;
        (pixel.is_normal() && pixel > 0.0 && pixel != 1.0).then_some(pixel)
    }

    /// How the extended header describes each section, if in a known way.
    fn records(self, extended: Fields) -> Option<Records> {
        let short = |at| self.fields.at(at).length(2).unwrap_or_default();
        let records = |size, angle, pixel| Some(Records { size, angle, pixel });
        match (&self.fields.rest()[104..108], short(128), short(130)) {
            (b"FEI1" | b"FEI2", ..) => {
                records(extended.at(0).length(4).ok()?, Angle::Float(100, 8), Some((156, 8)))
            }
            // FEI's old layout has 32 floats for each section.
            (_, 0, 32) => records(128, Angle::Float(0, 4), Some((44, 4))),
            (b"SERI", size, flags) if flags & 1 == 1 => records(size, Angle::Hundredths, None),
            _ => None,
        }
    }
}

/// The size of a section's record, and where it has the tilt in degrees and the pixel in metres.
struct Records {
    size: usize,
    angle: Angle,
    pixel: Option<(usize, usize)>,
}

enum Angle {
    /// At this offset, and of this size.
    Float(usize, usize),
    Hundredths,
}

/// FEI's old files lack the tag, and are known by their length.
pub(super) fn is_mrc(head: &[u8], size: u64) -> bool {
    Header::new(head).is_some_and(|header| {
        head[208..].starts_with(b"MAP")
            || header.packed().is_ok_and(|(packed, parts)| packed.end_of(parts) == size)
    })
}

pub(super) fn open(name: &str, file: Window, neighbours: &dyn Neighbours) -> Result<Opened> {
    let head = file.head(HEADER)?;
    let header = Header::new(&head).ok_or_else(|| damaged("its MRC header makes no sense"))?;
    let (packed, numbers) = header.packed()?;
    check_length(packed.end_of(numbers), file.size())?;
    let (angles, pixel) = tilts(header, &file)?;
    let content = if numbers == 2 { Content::Complex } else { Content::Numbers };
    let read = if numbers == 2 { Packed::read_pairs } else { Packed::read };
    let entry = Entry::new("data", &packed.shape, content);
    let mut parts =
        vec![Part::new(entry, move |region| read(&packed, &mut Stream::plain(&file), region))];
    if header.shape()[0] > 1 && numbers == 1 {
        // IMOD's `.tlt` holds angles that were refined from those of `.rawtlt`.
        let beside = ["tlt", "rawtlt"].into_iter().find_map(|extension| {
            let name = format!("{}.{extension}", split_extension(name).0);
            Some(angle_list::read(&name, neighbours.open(&name).ok()?))
        });
        parts.extend(beside.or(angles.map(|angles| Part::list("angles", &angles).in_units("deg"))));
        // With angles, it is a tilt series.
        parts.extend((parts.len() > 1).then(Part::parallel_beam));
        let pixel = pixel.map(|metres| metres * 1e10).or(header.pixel());
        parts.extend(pixel.map(|pixel| Part::number("pixel_size", pixel).in_units("angstrom")));
    }
    Ok(assemble(parts))
}

/// The angles and the pixel that the extended header gives.
fn tilts(header: Header, file: &Window) -> Result<(Option<Vec<f32>>, Option<f64>)> {
    let (sections, room) = (header.shape()[0], header.word(92));
    let first = file.bytes(HEADER as u64, room.min(4) as usize)?;
    let records = header.records(Fields::new(&first, header.big_endian));
    let fits = |records: &Records| records.size >= 2 && count(&[records.size, sections]) <= room;
    let Some(records) = records.filter(fits) else { return Ok((None, None)) };
    check_entries(sections)?;
    let (mut angles, mut pixel) = (Vec::new(), None);
    for section in 0..sections {
        let at = HEADER as u64 + count(&[section, records.size]);
        let bytes = file.bytes(at, records.size.min(256))?;
        let mut record = Fields::new(&bytes, header.big_endian);
        pixel = pixel.or(records.pixel.and_then(|(at, size)| record.at(at).float(size).ok()));
        angles.push(match records.angle {
            Angle::Float(at, size) => record.at(at).float(size).unwrap_or(f64::NAN) as f32,
            Angle::Hundredths => f32::from(record.unsigned(2)? as i16) / 100.0,
        });
    }
    let tilted = angles.iter().all(|angle| angle.abs() <= 360.0)
        && angles.iter().any(|&angle| angle != angles[0]);
    Ok((tilted.then_some(angles), pixel.filter(|metres| (1e-13..1e-3).contains(metres))))
}
