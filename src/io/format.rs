//! Tells a file's format by its content.

use super::assembly::{Part, assemble};
use super::entry::Opened;
use super::limits::AGAIN;
use super::neighbours::Neighbours;
use super::source::Window;
use super::{dicom, hdf5, mat, mrc, nifti, npy, npz, picture, table, tiff, txrm};
use crate::{Error, Result};

/// Opens a file that holds arrays itself.
pub(super) fn open(name: &str, file: Window, neighbours: &dyn Neighbours) -> Result<Opened> {
    let head = file.head(1024)?;
    let refuse = |what: &str, remedy: &str| Err(Error::new(format!("the file is {what}"), remedy));
    let image = |array| assemble([Part::in_memory("data", array)]);
    match head[..] {
        [] => refuse("empty", AGAIN),
        _ if head.starts_with(npy::MAGIC) => npy::open(file),
        [b'P', b'K', 3, 4, ..] | [b'P', b'K', 5, 6, ..] => npz::open(file),
        // The preamble of a DICOM file may be a TIFF header.
        _ if dicom::has_preamble(&head) => dicom::open(file),
        [b'I', b'I', 42 | 43, 0, ..] | [b'M', b'M', 0, 42 | 43, ..] => tiff::open(file),
        _ if head.starts_with(picture::PNG) => picture::read_png(&file).map(image),
        _ if head.starts_with(picture::JPEG) => picture::read_jpeg(&file).map(image),
        _ if head.starts_with(txrm::MAGIC) => txrm::open(file),
        _ if nifti::is_nifti(&file) => nifti::open(file),
        _ if mrc::is_mrc(&head, file.size()) => mrc::open(name, file, neighbours),
        [0x1F, 0x8B, ..] => refuse("compressed with gzip", "Unpack it first"),
        _ if head.starts_with(b"version https://git-lfs") => {
            refuse("a Git LFS pointer", "Fetch the data with `git lfs pull`")
        }
        _ if hdf5::is_hdf5(&file) => {
            hdf5::open(name, file, head.starts_with(b"MATLAB"), neighbours)
        }
        _ if head.starts_with(b"MATLAB") || mat::byte_order(&head).is_some() => mat::open(file),
        _ if dicom::is_bare(&head) => dicom::open(file),
        _ => table::read(&file).map(|table| assemble([table])),
    }
}
