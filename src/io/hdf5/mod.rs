//! HDF5, and with it NeXus and MAT v7.3.
//!
//! `hdf5-reader` parses the file's structures: its superblock, messages, heaps, trees and chunk
//! indexes. Its own datasets are not used. They misplace the chunks of an array that is smaller
//! than its `maxshape`, cannot be virtual, and hide the links that lead nowhere.

mod attributes;
mod blocks;
mod dataset;
mod file;
mod filters;
mod header;
mod links;
mod read;
mod selection;
mod tree;

pub(super) use file::is_hdf5;
pub(super) use read::open;
