//! The filters that a chunk went through, undone.
//!
//! HDF5's own are `hdf5-reader`'s. The plug-ins' framings are here, around the crates for their codecs.

mod bitshuffle;
mod blosc;
mod codecs;
mod pipeline;

pub(super) use pipeline::undo;
