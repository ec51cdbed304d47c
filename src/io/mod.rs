//! Bytes to arrays and scan metadata, and back.

mod encoding;
mod npy;
mod number;
mod picture;

use ndarray::ArrayD;

use crate::Result;

pub use encoding::decode_text;
pub use npy::{write_npy, write_npy_complex};
pub use picture::write_png;

/// Reads the array in a file. `name` is for messages.
pub fn read_array(name: &str, bytes: &[u8], _dataset: Option<&str>) -> Result<ArrayD<f32>> {
    npy::read(bytes).map_err(|error| error.at(name))
}
