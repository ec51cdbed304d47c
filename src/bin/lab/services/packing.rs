//! Bytes as the text of a link: zlib in URL-safe Base64. zlib's checksum shows up damage.

use base64::Engine;
use base64::engine::general_purpose::URL_SAFE_NO_PAD;
use miniz_oxide::deflate::compress_to_vec_zlib;
use miniz_oxide::inflate::decompress_to_vec_zlib_with_limit;
use sinoptic::{Error, Result};

/// Nothing in a link unpacks to more than this, so no link can fill the memory.
pub const MOST_BYTES: usize = 512 << 10;
/// A file that needs more characters than this stays out of links.
const LONGEST_FILE: usize = 32_000;

pub fn pack(bytes: &[u8]) -> String {
    URL_SAFE_NO_PAD.encode(compress_to_vec_zlib(bytes, 6))
}

/// A file's text in a link, if it is small enough.
pub fn pack_file(bytes: &[u8]) -> Option<String> {
    (bytes.len() <= MOST_BYTES / 4).then(|| pack(bytes)).filter(|text| text.len() <= LONGEST_FILE)
}

pub fn unpack(text: &str) -> Result<Vec<u8>> {
    let packed = URL_SAFE_NO_PAD.decode(text).ok();
    let bytes =
        packed.and_then(|packed| decompress_to_vec_zlib_with_limit(&packed, MOST_BYTES).ok());
    bytes.ok_or_else(|| {
        Error::new("it is damaged, cut short or too large", "Ask for it again, and copy all of it")
    })
}
