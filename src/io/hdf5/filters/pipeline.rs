//! Which filter is which.

use hdf5_reader::FilterRegistry;
use hdf5_reader::messages::filter_pipeline::FilterDescription;

use super::codecs::{self, check_size};
use super::{bitshuffle, blosc};
use crate::io::fields::Fields;
use crate::io::limits::damaged;
use crate::{Error, Result};

/// The `size` bytes of a chunk whose values have `value_size` each. `skipped` has a bit for each filter that was not applied.
pub(in crate::io::hdf5) fn undo(
    filters: &[FilterDescription],
    skipped: u32,
    mut bytes: Vec<u8>,
    value_size: usize,
    size: usize,
) -> Result<Vec<u8>> {
    // What an earlier filter made of the chunk may be a little larger than the chunk.
    let most = size + size / 8 + 1024;
    for (_, filter) in (0..32).zip(filters).rev().filter(|(bit, _)| skipped >> bit & 1 == 0) {
        bytes = match filter.id {
            1..=6 => FilterRegistry::new()
                .apply_with_limit(filter, &bytes, value_size, Some(most))
                .map_err(damaged)?,
            32000 => codecs::lzf(&bytes, most)?,
            32001 => blosc::unpack(&bytes, most)?,
            32004 => lz4_blocks(&bytes, most)?,
            32008 => bitshuffle::unpack(&bytes, &filter.client_data, most)?,
            32015 => codecs::zstandard(&bytes, most)?,
            other => return Err(unknown(other)),
        };
    }
    check_size(bytes, size)
}

fn lz4_blocks(packed: &[u8], most: usize) -> Result<Vec<u8>> {
    let mut fields = Fields::big(packed);
    let (total, block) = (fields.length(8)?, fields.length(4)?);
    if total > most || block == 0 {
        return Err(damaged("an LZ4 chunk has the wrong size"));
    }
    let mut bytes = Vec::with_capacity(total);
    while bytes.len() < total {
        let (size, stored) = (block.min(total - bytes.len()), fields.counted(4)?);
        // A block that would not shrink is stored as it is.
        if stored.len() == size {
            bytes.extend(stored);
        } else {
            bytes.extend(check_size(codecs::lz4(stored, size)?, size)?);
        }
    }
    Ok(bytes)
}

fn unknown(id: u16) -> Error {
    let name = match id {
        307 => "bzip2 compression".into(),
        32013 => "ZFP compression".into(),
        32017 | 32024 => "SZ compression".into(),
        32026 => "Blosc2 compression".into(),
        _ => format!("the filter {id}"),
    };
    Error::new(
        format!("this HDF5 file uses {name}, which cannot be read"),
        "Rewrite it with `h5repack -f GZIP=4`, or with h5py",
    )
}
