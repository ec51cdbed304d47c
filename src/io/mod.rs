//! Bytes to arrays and scan metadata, and back.
//!
//! A file's format is told by its content. Opening a [`Container`] reads only the list of its
//! arrays; values are read on demand, a region at a time, so a stack may be far larger than
//! memory. Every size that a header states is checked before anything is allocated for it.
//!
//! ```
//! use std::sync::Arc;
//!
//! use sinoptic::io::{Container, read_array, write_npy};
//!
//! let table = read_array("table.csv", b"left;right\n1,5;2\n3;4", None)?;
//! assert_eq!(table[[0, 0]], 1.5);
//!
//! let file = Container::open("table.npy", Arc::new(write_npy(table.view())))?;
//! let second_row = file.read_region(file.choose(None)?, &[1..2, 0..2])?;
//! assert_eq!(second_row.as_slice(), Some(&[3.0, 4.0][..]));
//! # Ok::<(), sinoptic::Error>(())
//! ```

mod angle_list;
mod assembly;
mod container;
mod dicom;
mod encoding;
mod entry;
mod fields;
mod folder;
mod format;
mod hdf5;
mod limits;
mod mat;
mod mrc;
mod neighbours;
mod nifti;
mod npy;
mod npz;
mod number;
mod picture;
mod scipy;
mod slice_cache;
mod source;
mod sparse;
mod stream;
mod table;
mod tiff;
mod txrm;
mod unit;
mod volume;

pub use self::tiff::TiffStack;
pub use container::{Container, read_array};
pub use encoding::decode_text;
pub use entry::Entry;
pub use npy::{write_npy, write_npy_complex, write_npy_pairs};
pub use picture::{luma, write_png};
pub use slice_cache::SliceCache;
pub use source::Source;
pub use sparse::SparseMatrix;
pub use unit::LengthUnit;
pub use volume::{write_imagej, write_nifti};

pub(crate) use angle_list::{AngleList, unit_by_name};
pub(crate) use encoding::plain;
pub(crate) use limits::{MAX_VALUES, describe_shape, long_axes};
pub(crate) use neighbours::{Neighbours, check_beside};
pub(crate) use picture::is_photograph;
