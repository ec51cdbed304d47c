//! Stored number types, and their conversion to `f32`.

/// How one number is stored.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Number {
    kind: Format,
    size: usize,
    big_endian: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Format {
    Unsigned,
    Signed,
    Float,
}

impl Number {
    /// A number of `size` bytes, if there is such a type.
    pub fn new(kind: Format, size: usize, big_endian: bool) -> Option<Self> {
        let exists = matches!(
            (kind, size),
            (_, 2 | 4 | 8) | (Format::Float, 16) | (Format::Signed | Format::Unsigned, 1)
        );
        exists.then_some(Self { kind, size, big_endian })
    }

    pub fn size(self) -> usize {
        self.size
    }

    /// Every whole number in `bytes`.
    pub fn decode(self, bytes: &[u8]) -> impl Iterator<Item = f32> {
        bytes.chunks_exact(self.size).map(move |stored| self.value(stored))
    }

    /// The same as a list, and faster for the types that detectors write.
    pub fn decode_all(self, bytes: &[u8]) -> Vec<f32> {
        match (self.kind, self.size, self.big_endian) {
            (Format::Unsigned, 2, false) => bytes
                .as_chunks()
                .0
                .iter()
                .map(|&stored| u16::from_le_bytes(stored).into())
                .collect(),
            (Format::Float, 4, false) => {
                bytes.as_chunks().0.iter().map(|&stored| f32::from_le_bytes(stored)).collect()
            }
            _ => self.decode(bytes).collect(),
        }
    }

    /// The number in exactly [`Self::size`] bytes as an index. One that can be none is out of every range.
    pub fn index(self, stored: &[u8]) -> u32 {
        self.integer(stored).try_into().unwrap_or(u32::MAX)
    }

    /// The number in exactly [`Self::size`] bytes as an integer, which `f32` would round.
    pub fn integer(self, stored: &[u8]) -> i64 {
        let (bits, spare) = (unsigned(stored, self.big_endian), 64 - 8 * self.size.min(8));
        match (self.kind, self.size) {
            (Format::Unsigned, _) => bits.try_into().unwrap_or(i64::MAX),
            (Format::Signed, _) => (bits << spare) as i64 >> spare,
            (Format::Float, 8) => f64::from_bits(bits) as i64,
            (Format::Float, _) => self.value(stored) as i64,
        }
    }

    /// The number in exactly [`Self::size`] bytes.
    pub fn value(self, stored: &[u8]) -> f32 {
        let bits = unsigned(stored, self.big_endian);
        match (self.kind, self.size) {
            (Format::Unsigned, _) => bits as f32,
            (Format::Signed, _) => self.integer(stored) as f32,
            (Format::Float, 2) => half::f16::from_bits(bits as u16).to_f32(),
            (Format::Float, 4) => f32::from_bits(bits as u32),
            (Format::Float, 8) => f64::from_bits(bits) as f32,
            (Format::Float, _) => self.long_double(stored, bits),
        }
    }

    /// NumPy's `longdouble` on x86: 64 bits of mantissa, 15 of exponent and a sign, then padding.
    fn long_double(self, stored: &[u8], mantissa: u64) -> f32 {
        let top =
            unsigned(if self.big_endian { &stored[6..8] } else { &stored[8..10] }, self.big_endian)
                as i32;
        // The leading bit is set in all but tiny numbers. If not, this is another processor's long double.
        if mantissa >> 63 == 0 && top & 0x7FFF != 0 {
            return f32::NAN;
        }
        let magnitude = libm::ldexp(mantissa as f64, (top & 0x7FFF) - 16383 - 63) as f32;
        if top >> 15 == 1 { -magnitude } else { magnitude }
    }
}

/// The lowest 64 bits of an unsigned integer.
pub(super) fn unsigned(bytes: &[u8], big_endian: bool) -> u64 {
    let push = |bits: u64, &byte: &u8| bits << 8 | u64::from(byte);
    if big_endian { bytes.iter().fold(0, push) } else { bytes.iter().rev().fold(0, push) }
}
