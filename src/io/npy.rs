//! NumPy's NPY.

use ndarray::{ArrayD, ArrayView, Dimension, ShapeBuilder};

use super::number::{Kind, Number};
use crate::{Error, Result};

const MAGIC: &[u8] = b"\x93NUMPY";

pub(super) fn read(bytes: &[u8]) -> Result<ArrayD<f32>> {
    let parse = || {
        let (length, start) = match *bytes.strip_prefix(MAGIC)? {
            [1, _, a, b, ..] => (usize::from(u16::from_le_bytes([a, b])), 10),
            _ => return None,
        };
        let header = str::from_utf8(bytes.get(start..start + length)?).ok()?;
        let after = |key: &str| Some(header.split_once(key)?.1.split_once(':')?.1.trim_start());
        let descr = after("descr")?.split('\'').nth(1)?;
        let kind = match descr.get(1..2)? {
            "f" => Kind::Float,
            "i" => Kind::Signed,
            "u" | "b" => Kind::Unsigned,
            _ => return None,
        };
        let number = Number::new(kind, descr[2..].parse().ok()?, descr.starts_with('>'))?;
        let lengths = after("shape")?
            .split_once(')')?
            .0
            .split(['(', ',', ' ', 'L'])
            .filter(|word| !word.is_empty());
        let shape: Vec<usize> = lengths.map(|word| word.parse().ok()).collect::<Option<_>>()?;
        let size =
            shape.iter().try_fold(number.size(), |size, &length| size.checked_mul(length))?;
        let values = number.decode(bytes[start + length..].get(..size)?).collect();
        let array =
            ArrayD::from_shape_vec(shape.set_f(after("fortran_order")?.starts_with('T')), values)
                .ok()?;
        Some(array.as_standard_layout().into_owned())
    };
    parse().ok_or_else(|| {
        Error::new("this is not a whole NPY file of real numbers", "Save it again with numpy.save")
    })
}

/// An NPY file of `float32`.
pub fn write_npy<D: Dimension>(array: ArrayView<f32, D>) -> Vec<u8> {
    write("<f4", array.shape(), array.iter())
}

/// An NPY file of `complex64`, from the real and the imaginary parts.
///
/// # Panics
/// If their shapes differ.
pub fn write_npy_complex<D: Dimension>(
    real: ArrayView<f32, D>,
    imaginary: ArrayView<f32, D>,
) -> Vec<u8> {
    assert_eq!(real.shape(), imaginary.shape());
    write("<c8", real.shape(), real.iter().zip(&imaginary).flat_map(<[_; 2]>::from))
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
