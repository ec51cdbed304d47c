//! The tags that describe one image.

use crate::Result;
use crate::io::limits::damaged;
use crate::io::number::unsigned;
use crate::io::source::Window;

const MAX_TAGS: u64 = 4096;
/// OME's sizes come after a long preamble.
const MAX_TEXT: u64 = 1 << 14;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Tag {
    NewSubfileType = 254,
    Width = 256,
    Height = 257,
    BitsPerSample = 258,
    Compression = 259,
    Photometric = 262,
    FillOrder = 266,
    Description = 270,
    StripOffsets = 273,
    SamplesPerPixel = 277,
    RowsPerStrip = 278,
    StripByteCounts = 279,
    PlanarConfiguration = 284,
    Predictor = 317,
    TileWidth = 322,
    TileHeight = 323,
    TileOffsets = 324,
    TileByteCounts = 325,
    SampleFormat = 339,
    Depth = 32997,
}

#[derive(Clone)]
pub(super) struct Directory {
    pub file: Window,
    pub big_endian: bool,
    pub offset: u64,
    /// The size of an offset or a count: 8 in BigTIFF, else 4.
    word: usize,
    /// The fields, each a tag, a type, a count and its values or their offset. Then the next directory's offset.
    bytes: std::rc::Rc<[u8]>,
}

/// Where a tag's values are.
struct Field {
    start: u64,
    count: u64,
    width: usize,
}

impl Directory {
    pub fn first(file: &Window) -> Result<Self> {
        let head = file.bytes(0, 4)?;
        let (big_endian, word) = (head[0] == b'M', if head.contains(&43) { 8 } else { 4 });
        let header = Self {
            file: file.clone(),
            big_endian,
            offset: 0,
            word,
            bytes: file.bytes(word as u64, word)?.into(),
        };
        header.next()?.ok_or_else(|| damaged("it has no image"))
    }

    pub fn next(&self) -> Result<Option<Self>> {
        let offset = unsigned(&self.bytes[self.bytes.len() - self.word..], self.big_endian);
        if offset == 0 {
            return Ok(None);
        }
        let tags = unsigned(&self.file.bytes(offset, self.count_size())?, self.big_endian);
        if tags > MAX_TAGS {
            return Err(damaged(format!("an image has {tags} tags")));
        }
        let bytes = self.file.bytes(
            offset + self.count_size() as u64,
            tags as usize * self.field_size() + self.word,
        )?;
        Ok(Some(Self { offset, bytes: bytes.into(), ..self.clone() }))
    }

    fn count_size(&self) -> usize {
        if self.word == 8 { 8 } else { 2 }
    }

    fn field_size(&self) -> usize {
        4 + 2 * self.word
    }

    fn field(&self, tag: Tag) -> Result<Option<Field>> {
        let number = |bytes: &[u8]| unsigned(bytes, self.big_endian);
        let mut fields = self.bytes.chunks_exact(self.field_size()).enumerate();
        let Some((index, field)) = fields.find(|(_, field)| number(&field[..2]) == tag as u64)
        else {
            return Ok(None);
        };
        let width = match number(&field[2..4]) {
            1 | 2 | 6 | 7 => 1,
            3 | 8 => 2,
            4 | 9 => 4,
            16 | 17 => 8,
            _ => return Err(damaged(format!("its tag {tag:?} is not a whole number"))),
        };
        let (count, value) = field[4..].split_at(self.word);
        let inline =
            self.offset + (self.count_size() + (index + 1) * self.field_size() - self.word) as u64;
        let start =
            if number(count) <= (self.word / width) as u64 { inline } else { number(value) };
        Ok(Some(Field { start, count: number(count), width }))
    }

    /// One of a tag's values, if it has so many.
    pub fn item(&self, tag: Tag, index: u64) -> Result<Option<u64>> {
        let Some(field) = self.field(tag)?.filter(|field| index < field.count) else {
            return Ok(None);
        };
        let at = index.saturating_mul(field.width as u64).saturating_add(field.start);
        Ok(Some(unsigned(&self.file.bytes(at, field.width)?, self.big_endian)))
    }

    pub fn value(&self, tag: Tag, default: u64) -> Result<u64> {
        Ok(self.item(tag, 0)?.unwrap_or(default))
    }

    /// The start of a tag's text.
    pub fn text(&self, tag: Tag) -> Result<String> {
        let Some(field) = self.field(tag)? else { return Ok(String::new()) };
        let bytes = self.file.bytes(field.start, field.count.min(MAX_TEXT) as usize)?;
        Ok(String::from_utf8_lossy(&bytes).replace('\0', ""))
    }
}
