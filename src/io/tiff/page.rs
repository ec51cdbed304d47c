//! One image, and the unpacking of its strips or tiles, here called chunks.

use std::ops::Range;

use flate2::bufread::ZlibDecoder;
use weezl::{BitOrder, decode::Decoder};

use super::directory::{Directory, Tag};
use crate::io::limits::{check_length, check_shape, count, damaged};
use crate::io::number::{Format, Number, unsigned};
use crate::io::picture::grey;
use crate::io::source::Window;
use crate::io::stream::Stream;
use crate::{Error, Result};

#[derive(Clone, Copy, PartialEq)]
enum Compression {
    None,
    Lzw,
    Deflate,
    PackBits,
}

#[derive(Clone, Copy, PartialEq)]
enum Predictor {
    None,
    Horizontal,
    Float,
}

#[derive(Clone)]
pub(super) struct Page {
    directory: Directory,
    pub shape: [usize; 2],
    chunk: [usize; 2],
    tiled: bool,
    /// Which of the directory's separate planes it is.
    plane: usize,
    /// How many samples of a pixel lie side by side.
    channels: usize,
    number: Number,
    compression: Compression,
    predictor: Predictor,
    /// Added to the offset of every chunk.
    shift: u64,
}

impl Page {
    /// The pages of a directory: one, or one for each separate plane.
    pub fn all(directory: Directory) -> Result<Vec<Self>> {
        let tag = |tag, default| directory.value(tag, default);
        let length =
            |name, default| tag(name, default).map(|length| length.min(u32::MAX.into()) as usize);
        let compression = compression(tag(Tag::Compression, 1)?)?;
        let (bits, samples) = (length(Tag::BitsPerSample, 1)?, length(Tag::SamplesPerPixel, 1)?);
        let kind = match tag(Tag::SampleFormat, 1)? {
            1 | 4 => Format::Unsigned,
            2 => Format::Signed,
            3 => Format::Float,
            _ => return Err(unsupported("complex samples")),
        };
        let number = Number::new(kind, bits / 8, directory.big_endian)
            .filter(|_| bits % 8 == 0 && bits <= 64);
        let number = number.ok_or_else(|| unsupported(&format!("{bits}-bit samples")))?;
        let (planes, channels) =
            if tag(Tag::PlanarConfiguration, 1)? == 2 { (samples, 1) } else { (1, samples) };
        let mixed =
            directory.item(Tag::BitsPerSample, 1)?.is_some_and(|second| second != bits as u64);
        match (tag(Tag::Photometric, 1)?, channels) {
            _ if mixed => return Err(unsupported("samples of different widths")),
            _ if planes > 4096 => return Err(unsupported(&format!("{planes} separate planes"))),
            _ if tag(Tag::Depth, 1)? != 1 => return Err(unsupported("volumetric tiles")),
            _ if tag(Tag::FillOrder, 1)? != 1 => return Err(unsupported("a reversed fill order")),
            (0..=2, 1) | (1, 2) | (2, 3 | 4) => {}
            (0..=2, _) => return Err(unsupported(&format!("{channels} samples to a pixel"))),
            (3, _) => return Err(unsupported("a colour palette")),
            (5, _) => return Err(unsupported("CMYK colour")),
            (6, _) => return Err(unsupported("YCbCr colour")),
            (other, _) => return Err(unsupported(&format!("photometric interpretation {other}"))),
        }
        let predictor = match tag(Tag::Predictor, 1)? {
            1 => Predictor::None,
            2 => Predictor::Horizontal,
            3 => Predictor::Float,
            other => return Err(unsupported(&format!("predictor {other}"))),
        };

        let shape = [length(Tag::Height, 0)?, length(Tag::Width, 0)?];
        let tile = [length(Tag::TileHeight, 0)?, length(Tag::TileWidth, 0)?];
        let tiled = tile != [0, 0];
        let chunk = if tiled {
            tile
        } else {
            [length(Tag::RowsPerStrip, u64::MAX)?.min(shape[0]), shape[1]]
        };
        if shape.contains(&0) || chunk.contains(&0) || planes == 0 {
            return Err(damaged("an image has no size"));
        }
        let page = |plane| Self {
            directory: directory.clone(),
            shape,
            chunk,
            tiled,
            plane,
            channels,
            number,
            compression,
            predictor,
            shift: 0,
        };
        Ok((0..planes).map(page).collect())
    }

    /// This page, and those of its size that lie right after it.
    pub fn repeated(&self, pages: usize) -> Result<Vec<Self>> {
        if self.compression != Compression::None || self.tiled {
            return Err(damaged("all but the first image of its stack are missing"));
        }
        let size = count(&[self.shape[0], self.shape[1], self.pixel_size()]);
        let start = self.directory.value(Tag::StripOffsets, 0)?;
        check_length(
            size.saturating_mul(pages as u64).saturating_add(start),
            self.directory.file.size(),
        )?;
        Ok((0..pages as u64).map(|page| Self { shift: page * size, ..self.clone() }).collect())
    }

    /// How many numbers it holds.
    pub fn samples(&self) -> u64 {
        count(&[self.shape[0], self.shape[1], self.channels])
    }

    /// The shape of the parts that must be unpacked whole, if it is compressed.
    pub fn packed_shape(&self) -> Option<[usize; 2]> {
        (self.compression != Compression::None).then_some(self.chunk)
    }

    fn pixel_size(&self) -> usize {
        self.channels * self.number.size()
    }

    /// The chunks along an axis that meet a range.
    fn meeting(&self, axis: usize, range: &Range<usize>) -> Range<usize> {
        range.start / self.chunk[axis]..range.end.div_ceil(self.chunk[axis])
    }

    /// The bytes that reading a region may unpack.
    pub fn unpacked_size(&self, rows: &Range<usize>, columns: &Range<usize>) -> u64 {
        count(&[
            self.meeting(0, rows).len(),
            self.meeting(1, columns).len(),
            self.chunk[0],
            self.chunk[1],
            self.pixel_size(),
        ])
    }

    pub fn read(&self, rows: &Range<usize>, columns: &Range<usize>) -> Result<Vec<f32>> {
        let [height, width] = self.chunk;
        check_shape(&self.chunk)?;
        let (down, across) = (self.shape[0].div_ceil(height), self.shape[1].div_ceil(width));
        let stride = width * self.pixel_size();
        let mut values = vec![0.0; rows.len() * columns.len()];
        for (y, x) in
            self.meeting(0, rows).flat_map(|y| self.meeting(1, columns).map(move |x| (y, x)))
        {
            let (top, left) = (y * height, x * width);
            let wanted = rows.start.saturating_sub(top)..height.min(rows.end - top);
            let index = count(&[self.plane, down, across])
                .saturating_add(count(&[y, across]).saturating_add(x as u64));
            let stored_rows = if self.tiled { height } else { height.min(self.shape[0] - top) };
            let mut bytes = self.unpack(
                &self.stored(index)?,
                wanted.start * stride..wanted.end * stride,
                stored_rows * stride,
            )?;
            for (row, line) in wanted.zip(bytes.chunks_mut(stride)) {
                self.undo_predictor(line);
                let pixels = line
                    .chunks(self.pixel_size())
                    .take(columns.end - left)
                    .skip(columns.start.saturating_sub(left));
                let start =
                    (top + row - rows.start) * columns.len() + left.saturating_sub(columns.start);
                values[start..]
                    .iter_mut()
                    .zip(pixels)
                    .for_each(|(value, pixel)| *value = grey(self.number, pixel));
            }
        }
        Ok(values)
    }

    fn stored(&self, chunk: u64) -> Result<Window> {
        let tags = if self.tiled {
            [Tag::TileOffsets, Tag::TileByteCounts]
        } else {
            [Tag::StripOffsets, Tag::StripByteCounts]
        };
        let item = |tag| {
            self.directory.item(tag, chunk)?.ok_or_else(|| damaged("a strip or tile is missing"))
        };
        let offset = item(tags[0])?.saturating_add(self.shift);
        // ImageJ may count the bytes of the whole stack.
        let size = item(tags[1])?.min(self.directory.file.size().saturating_sub(offset));
        self.directory.file.part(offset, size)
    }

    /// Some of the `size` bytes of a chunk.
    fn unpack(&self, stored: &Window, wanted: Range<usize>, size: usize) -> Result<Vec<u8>> {
        // No method here packs to more than twice the size.
        let packed = || stored.head(size.saturating_mul(2).saturating_add(16));
        let unpacked = match self.compression {
            Compression::None => return stored.bytes(wanted.start as u64, wanted.len()),
            Compression::Deflate => {
                let mut stream = Stream::decoded(ZlibDecoder::new(stored.reader()));
                stream.skip_to(wanted.start as u64)?;
                let bytes = stream.take(wanted.len())?;
                // Some writers fill up the last strip.
                let whole = size == self.chunk[0] * self.chunk[1] * self.pixel_size();
                return if whole { stream.finish(size as u64).map(|()| bytes) } else { Ok(bytes) };
            }
            Compression::Lzw => unpack_lzw(&packed()?, wanted.end),
            Compression::PackBits => unpack_bits(&packed()?, wanted.end),
        };
        unpacked
            .and_then(|bytes| bytes.get(wanted).map(<[u8]>::to_vec))
            .ok_or_else(|| damaged("a strip or tile does not unpack"))
    }

    /// Predictors store each sample as its difference from the pixel before.
    fn undo_predictor(&self, line: &mut [u8]) {
        let (size, big_endian) = (self.number.size(), self.directory.big_endian);
        // Where the byte of this significance, from 0 for the highest, lies in a sample.
        let place =
            |significance: usize| if big_endian { significance } else { size - 1 - significance };
        match self.predictor {
            Predictor::None => {}
            Predictor::Horizontal => {
                for at in (self.pixel_size()..line.len()).step_by(size) {
                    let sample = |at: usize| unsigned(&line[at..at + size], big_endian);
                    let sum = sample(at).wrapping_add(sample(at - self.pixel_size())).to_be_bytes();
                    (0..size).for_each(|byte| line[at + place(byte)] = sum[8 - size + byte]);
                }
            }
            // The differences are of bytes, with the highest bytes of all samples first.
            Predictor::Float => {
                (self.channels..line.len())
                    .for_each(|at| line[at] = line[at].wrapping_add(line[at - self.channels]));
                let (planes, samples) = (line.to_vec(), line.len() / size);
                planes
                    .into_iter()
                    .enumerate()
                    .for_each(|(at, byte)| line[at % samples * size + place(at / samples)] = byte);
            }
        }
    }
}

fn unpack_lzw(mut packed: &[u8], size: usize) -> Option<Vec<u8>> {
    let mut decoder = Decoder::with_tiff_size_switch(BitOrder::Msb, 8);
    let (mut bytes, mut filled) = (vec![0; size], 0);
    while filled < size {
        let step = decoder.decode_bytes(packed, &mut bytes[filled..]);
        (packed, filled) = (packed.get(step.consumed_in..)?, filled + step.consumed_out);
        if filled < size && !matches!(step.status, Ok(weezl::LzwStatus::Ok)) {
            return None;
        }
    }
    Some(bytes)
}

fn unpack_bits(mut packed: &[u8], size: usize) -> Option<Vec<u8>> {
    let mut bytes = Vec::new();
    while bytes.len() < size {
        match usize::from(*packed.split_off_first()?) {
            literals @ ..128 => bytes.extend(packed.split_off(..=literals)?),
            128 => {}
            run => bytes.resize(bytes.len() + 257 - run, *packed.split_off_first()?),
        }
    }
    Some(bytes)
}

fn compression(method: u64) -> Result<Compression> {
    let name = match method {
        1 => return Ok(Compression::None),
        5 => return Ok(Compression::Lzw),
        8 | 32946 => return Ok(Compression::Deflate),
        32773 => return Ok(Compression::PackBits),
        2..=4 => "CCITT fax",
        6 | 7 => "JPEG",
        33003..=33005 | 34712 => "JPEG 2000",
        34887 => "LERC",
        34925 => "LZMA",
        34926 | 50000 => "Zstandard (ZSTD)",
        50001 => "WebP",
        _ => return Err(unsupported(&format!("compression method {method}"))),
    };
    Err(unsupported(&format!("{name} compression")))
}

fn unsupported(variant: &str) -> Error {
    let remedy =
        "Save it in grey, with 8, 16 or 32 bits, uncompressed or with LZW, Deflate or PackBits";
    Error::new(format!("this TIFF uses {variant}, which cannot be read"), remedy)
}
