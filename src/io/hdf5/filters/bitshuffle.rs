//! Bitshuffle, which stores like bits of many values together, and then may compress them.

use super::codecs::{self, Codec, check_size};
use crate::Result;
use crate::io::fields::Fields;
use crate::io::limits::damaged;

/// `settings` are two of version, the size of a value, the values in a block, and the codec.
pub(super) fn unpack(packed: &[u8], settings: &[u32], most: usize) -> Result<Vec<u8>> {
    let setting = |index: usize| settings.get(index).map_or(0, |&setting| setting as usize);
    let (mut fields, size) = (Fields::big(packed), setting(2));
    let codec: Option<Codec> = match setting(4) {
        0 => None,
        2 => Some(codecs::lz4),
        3 => Some(codecs::zstandard),
        other => return Err(damaged(format!("Bitshuffle has no codec {other}"))),
    };
    let (total, block) = match codec {
        Some(_) => (fields.length(8)?, fields.length(4)? / size.max(1)),
        None => (packed.len(), setting(3)),
    };
    if size == 0 || total > most || !block.is_multiple_of(8) {
        return Err(damaged("a Bitshuffle chunk has the wrong size"));
    }
    let block = if block == 0 { (8192 / size / 8 * 8).max(128) } else { block };
    let mut bytes = Vec::with_capacity(total);
    loop {
        // The last block is cut to a multiple of eight values, and the rest follow as they are.
        let length = block.min((total - bytes.len()) / size / 8 * 8) * size;
        let planes = match codec {
            _ if length == 0 => break,
            Some(codec) => check_size(codec(fields.counted(4)?, length)?, length)?,
            None => fields.take(length)?.to_vec(),
        };
        bytes.extend(unshuffle(&planes, size));
    }
    bytes.extend(fields.take(total - bytes.len())?);
    Ok(bytes)
}

/// Values of `size` bytes, a multiple of eight of them, from one plane for each of their bits.
/// Bytes after the last whole value stay as they are.
pub(super) fn unshuffle(planes: &[u8], size: usize) -> Vec<u8> {
    let (mut bytes, width) = (planes.to_vec(), planes.len() / size / 8);
    for byte in 0..size {
        for group in 0..width {
            let bits = std::array::from_fn(|bit| planes[(8 * byte + bit) * width + group]);
            for (value, stored) in transposed(bits).into_iter().enumerate() {
                bytes[(8 * group + value) * size + byte] = stored;
            }
        }
    }
    bytes
}

/// A square of 8 × 8 bits, by swapping ever larger blocks across its diagonal.
fn transposed(rows: [u8; 8]) -> [u8; 8] {
    let swaps = [(7, 0x00AA_00AA_00AA_00AA), (14, 0x0000_CCCC_0000_CCCC), (28, 0xF0F0_F0F0)];
    let swap = |bits: u64, (shift, mask): (u32, u64)| {
        let differing = (bits ^ (bits >> shift)) & mask;
        bits ^ differing ^ (differing << shift)
    };
    swaps.into_iter().fold(u64::from_le_bytes(rows), swap).to_le_bytes()
}
