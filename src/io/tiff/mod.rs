//! TIFF and BigTIFF: single images and stacks, in strips or tiles.
//!
//! The `tiff` crate only writes here. Its decoder refuses the many scientific files that have no
//! photometric tag, changes the values of those where zero is white, and cannot read a row alone.

mod directory;
mod page;
mod read;
mod stack;
mod write;

pub(super) use read::open;
pub use write::TiffStack;
