//! The fields of a binary record, taken one after another.

use super::encoding::decode_label;
use super::limits::damaged;
use super::number::unsigned;
use crate::Result;

#[derive(Clone, Copy)]
pub(super) struct Fields<'a> {
    rest: &'a [u8],
    big_endian: bool,
}

impl<'a> Fields<'a> {
    pub fn new(bytes: &'a [u8], big_endian: bool) -> Self {
        Self { rest: bytes, big_endian }
    }

    pub fn little(bytes: &'a [u8]) -> Self {
        Self::new(bytes, false)
    }

    pub fn big(bytes: &'a [u8]) -> Self {
        Self::new(bytes, true)
    }

    pub fn rest(&self) -> &'a [u8] {
        self.rest
    }

    /// The fields from an offset on. Past the end there are none.
    pub fn at(self, offset: usize) -> Self {
        Self { rest: self.rest.get(offset..).unwrap_or_default(), ..self }
    }

    pub fn take(&mut self, size: usize) -> Result<&'a [u8]> {
        self.rest.split_off(..size).ok_or_else(|| damaged("a record is cut short"))
    }

    pub fn unsigned(&mut self, size: usize) -> Result<u64> {
        Ok(unsigned(self.take(size)?, self.big_endian))
    }

    /// An unsigned field that counts something in memory.
    pub fn length(&mut self, size: usize) -> Result<usize> {
        self.unsigned(size)?.try_into().map_err(damaged)
    }

    /// A float of 4 or 8 bytes.
    pub fn float(&mut self, size: usize) -> Result<f64> {
        let bits = self.unsigned(size)?;
        Ok(if size == 4 { f32::from_bits(bits as u32).into() } else { f64::from_bits(bits) })
    }

    /// The bytes that follow their own count, a field of `size` bytes.
    pub fn counted(&mut self, size: usize) -> Result<&'a [u8]> {
        let count = self.length(size)?;
        self.take(count)
    }

    /// Text that ends in a zero byte.
    pub fn text(&mut self) -> Result<String> {
        let length = self.rest.iter().take_while(|&&byte| byte != 0).count();
        self.take(length + 1).map(decode_label)
    }
}
