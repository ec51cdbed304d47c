//! Blosc 1: blocks that are shuffled, split by byte, and compressed by one of several codecs.

use hdf5_reader::filters::shuffle;

use super::bitshuffle;
use super::codecs::{self, Codec, check_size};
use crate::Result;
use crate::io::fields::Fields;
use crate::io::limits::damaged;

const BYTE_SHUFFLED: usize = 1;
const STORED: usize = 2;
const BIT_SHUFFLED: usize = 4;
const UNSPLIT: usize = 16;
const CODECS: [Codec; 5] =
    [codecs::blosclz, codecs::lz4, codecs::snappy, codecs::zlib, codecs::zstandard];

pub(super) fn unpack(packed: &[u8], most: usize) -> Result<Vec<u8>> {
    let mut header = Fields::little(packed);
    let version = header.take(2)?[0];
    let (flags, size) = (header.length(1)?, header.length(1)?);
    let (total, block) = (header.length(4)?, header.length(4)?);
    header.take(4)?;
    let sound = version <= 2 && total <= most && size > 0 && block > 0;
    let codec = CODECS.get(flags >> 5).filter(|_| sound);
    let codec = codec.ok_or_else(|| damaged("the header of a Blosc chunk makes no sense"))?;
    if flags & STORED != 0 {
        return header.take(total).map(<[u8]>::to_vec);
    }
    let mut bytes = Vec::with_capacity(total);
    while bytes.len() < total {
        let length = block.min(total - bytes.len());
        let split = flags & UNSPLIT == 0 && length == block && size <= 16 && block / size >= 128;
        let parts = if split { size } else { 1 };
        let (mut fields, mut shuffled) = (Fields::little(packed), Vec::with_capacity(length));
        fields.take(header.length(4)?)?;
        for _ in 0..parts {
            match fields.counted(4)? {
                stored if stored.len() == length / parts => shuffled.extend(stored),
                stored => shuffled.extend(codec(stored, length / parts)?),
            }
        }
        let shuffled = check_size(shuffled, length)?;
        bytes.extend(if flags & BYTE_SHUFFLED != 0 && size > 1 {
            shuffle::unshuffle(&shuffled, size)
        } else if flags & BIT_SHUFFLED != 0 && (length / size).is_multiple_of(8) {
            bitshuffle::unshuffle(&shuffled, size)
        } else {
            shuffled
        });
    }
    Ok(bytes)
}
