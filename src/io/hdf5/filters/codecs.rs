//! Codecs, each from packed bytes to no more than `most` unpacked ones.

use std::io::Read;

use flate2::bufread::ZlibDecoder;
use ruzstd::decoding::StreamingDecoder;

use crate::Result;
use crate::io::fields::Fields;
use crate::io::limits::damaged;

pub(super) type Codec = fn(&[u8], usize) -> Result<Vec<u8>>;

fn wrong_size() -> crate::Error {
    damaged("a chunk unpacks to the wrong size")
}

pub(super) fn check_size(bytes: Vec<u8>, size: usize) -> Result<Vec<u8>> {
    if bytes.len() == size { Ok(bytes) } else { Err(wrong_size()) }
}

fn drain(decoder: &mut dyn Read, most: usize) -> Result<Vec<u8>> {
    let mut bytes = Vec::new();
    decoder.take(most as u64 + 1).read_to_end(&mut bytes).map_err(damaged)?;
    if bytes.len() <= most { Ok(bytes) } else { Err(wrong_size()) }
}

pub(super) fn zlib(packed: &[u8], most: usize) -> Result<Vec<u8>> {
    drain(&mut ZlibDecoder::new(packed), most)
}

pub(super) fn zstandard(packed: &[u8], most: usize) -> Result<Vec<u8>> {
    drain(&mut StreamingDecoder::new(packed).map_err(damaged)?, most)
}

pub(super) fn lz4(packed: &[u8], most: usize) -> Result<Vec<u8>> {
    lz4_flex::block::decompress(packed, most).map_err(damaged)
}

pub(super) fn snappy(packed: &[u8], most: usize) -> Result<Vec<u8>> {
    let mut bytes = vec![0; most];
    let size = snap::raw::Decoder::new().decompress(packed, &mut bytes).map_err(damaged)?;
    bytes.truncate(size);
    Ok(bytes)
}

/// h5py's own compression.
pub(super) fn lzf(packed: &[u8], most: usize) -> Result<Vec<u8>> {
    runs_and_copies(packed, most, false)
}

/// Blosc's own compression: LZF with longer copies from farther back.
pub(super) fn blosclz(packed: &[u8], most: usize) -> Result<Vec<u8>> {
    runs_and_copies(packed, most, true)
}

/// Runs of literal bytes, and copies of earlier output.
fn runs_and_copies(packed: &[u8], most: usize, extended: bool) -> Result<Vec<u8>> {
    const FARTHEST_NEAR: usize = 8191;
    let (mut fields, mut output) = (Fields::big(packed), Vec::new());
    while !fields.rest().is_empty() {
        let control = fields.length(1)?;
        let (mut length, low) = (control >> 5, control & 31);
        // The top bits of BloscLZ's first byte are a mark, and literals follow.
        if length == 0 || (extended && output.is_empty()) {
            output.extend(fields.take(low + 1)?);
            continue;
        }
        let mut longer = length == 7;
        while longer && length <= most {
            let more = fields.length(1)?;
            length += more;
            longer = extended && more == 255;
        }
        let mut distance = (low << 8) + fields.length(1)?;
        if extended && distance == FARTHEST_NEAR {
            distance += fields.length(2)?;
        }
        let start = output.len().checked_sub(distance + 1);
        let start = start.filter(|_| output.len() + length + 2 <= most).ok_or_else(wrong_size)?;
        // A copy may overlap its own output.
        (start..start + length + 2).for_each(|index| output.push(output[index]));
    }
    Ok(output)
}
