//! Bytes to arrays and scan metadata, and back.
//!
//! A file's format is told by its content. Opening a [`Container`] reads only the list of its
//! arrays; values are read on demand, a region at a time, so a stack may be far larger than
//! memory. Every size that a header states is checked before anything is allocated for it.

mod container;
mod encoding;
mod hdf5;
mod limits;
mod mat;
mod npy;
mod npz;
mod number;
mod picture;
mod source;
mod stream;
mod table;
mod tiff;

pub use self::tiff::TiffStack;
pub use container::{Container, Entry, read_array};
pub use encoding::decode_text;

pub use npy::{write_npy, write_npy_complex};
pub use picture::write_png;
pub use source::Source;

pub(crate) use limits::{MAX_VALUES, describe_shape, long_axes};
pub(crate) use picture::{is_photograph, luma};
