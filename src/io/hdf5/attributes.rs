//! An object's attributes, and the types of numbers and texts.

use hdf5_reader::messages::attribute::AttributeMessage;
use hdf5_reader::messages::{HdfMessage, MSG_ATTRIBUTE, MSG_ATTRIBUTE_INFO};
use hdf5_reader::{ByteOrder, Datatype, StringSize, VarLenKind};

use super::file::{File, Object};
use crate::Result;
use crate::io::encoding::decode_label;
use crate::io::fields::Fields;
use crate::io::limits::MAX_TEXT;
use crate::io::number::{Format, Number};

pub(super) struct Attributes<'a> {
    file: &'a File,
    all: Vec<AttributeMessage>,
}

impl<'a> Attributes<'a> {
    /// Those of a type that cannot be parsed are left out: they are neither text nor numbers.
    pub fn of(object: &'a Object) -> Result<Self> {
        let file = &*object.file;
        let own = object.stored(MSG_ATTRIBUTE).filter(|message| !message.shared);
        let mut stored: Vec<Vec<u8>> = own.map(|message| message.bytes.clone()).collect();
        if let Some(HdfMessage::AttributeInfo(info)) = object.message(MSG_ATTRIBUTE_INFO)? {
            stored.extend(file.dense(info.fractal_heap_address, info.btree_name_index_address)?);
        }
        let parse = |bytes: &Vec<u8>| match file.parse(MSG_ATTRIBUTE, bytes) {
            Ok(HdfMessage::Attribute(attribute)) => Some(attribute),
            _ => None,
        };
        Ok(Self { file, all: stored.iter().filter_map(parse).collect() })
    }

    fn get(&self, name: &str) -> Option<&AttributeMessage> {
        self.all.iter().find(|attribute| attribute.name.eq_ignore_ascii_case(name))
    }

    pub fn text(&self, name: &str) -> Option<String> {
        self.get(name).and_then(|found| text(self.file, &found.datatype, &found.raw_data))
    }

    pub fn integer(&self, name: &str) -> Option<i64> {
        let found = self.get(name)?;
        let number = number(&found.datatype)?;
        Some(number.integer(found.raw_data.get(..number.size())?))
    }
}

/// The first text among stored values, if they are texts and it is short.
pub(super) fn text(file: &File, datatype: &Datatype, stored: &[u8]) -> Option<String> {
    let bytes = match datatype {
        Datatype::String { size: StringSize::Fixed(size), .. } => {
            stored.get(..*size as usize)?.to_vec()
        }
        Datatype::String { .. } | Datatype::VarLen { kind: VarLenKind::String, .. } => {
            let mut fields = Fields::little(stored);
            match fields.length(4).ok()? {
                0 => Vec::new(),
                length => file.global(&mut fields).ok()?.get(..length)?.to_vec(),
            }
        }
        _ => return None,
    };
    (bytes.len() <= MAX_TEXT).then(|| decode_label(&bytes))
}

pub(super) fn number(datatype: &Datatype) -> Option<Number> {
    let (kind, size, order) = match datatype {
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

/// The type of both parts of a complex number, which h5py and MATLAB store as a record.
pub(super) fn complex_part(datatype: &Datatype) -> Option<Number> {
    let Datatype::Compound { size, fields } = datatype else { return None };
    let [real, imaginary] = &fields[..] else { return None };
    let part = number(&real.datatype).filter(|&part| Some(part) == number(&imaginary.datatype))?;
    let names = [&real.name, &imaginary.name].map(|name| name.to_lowercase());
    let named = [["r", "i"], ["re", "im"], ["real", "imag"]].iter().any(|known| *known == names);
    let packed = [real.byte_offset, imaginary.byte_offset, *size].map(|at| at as usize)
        == [0, part.size(), 2 * part.size()];
    (named && packed).then_some(part)
}
