//! Text in the encodings that editors and spreadsheets save.

use crate::{Error, Result};

/// Decodes UTF-8 or UTF-16, with or without a byte-order mark, or else Windows-1252.
/// Every kind of line end becomes `\n`.
pub fn decode_text(bytes: &[u8]) -> Result<String> {
    let text = match bytes {
        [0xFF, 0xFE, rest @ ..] => utf16(rest, u16::from_le_bytes)?,
        [0xFE, 0xFF, rest @ ..] => utf16(rest, u16::from_be_bytes)?,
        [1..=255, 0, ..] => utf16(bytes, u16::from_le_bytes)?,
        [0, 1..=255, ..] => utf16(bytes, u16::from_be_bytes)?,
        _ => eight_bit(bytes.strip_prefix(b"\xEF\xBB\xBF").unwrap_or(bytes)),
    };
    // Some DOS programs end a file with Ctrl-Z.
    let text = text.trim_start_matches('\u{FEFF}').trim_end_matches('\u{1A}');
    if text.contains(|c: char| c.is_ascii_control() && !c.is_ascii_whitespace()) {
        return Err(not_text());
    }
    Ok(text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace('\r', "\n"))
}

/// A name or a unit, up to any zero byte: UTF-8, or else Windows-1252.
pub(super) fn decode_label(bytes: &[u8]) -> String {
    eight_bit(bytes.split(|&byte| byte == 0).next().unwrap_or_default())
}

/// A name in lower case and without spaces or punctuation, to compare it by.
pub(crate) fn plain(name: &str) -> String {
    name.chars().filter(char::is_ascii_alphanumeric).collect::<String>().to_lowercase()
}

fn eight_bit(bytes: &[u8]) -> String {
    str::from_utf8(bytes)
        .map_or_else(|_| bytes.iter().copied().map(windows_1252).collect(), str::to_owned)
}

fn utf16(bytes: &[u8], unit: fn([u8; 2]) -> u16) -> Result<String> {
    let (pairs, []) = bytes.as_chunks() else { return Err(not_text()) };
    char::decode_utf16(pairs.iter().copied().map(unit))
        .collect::<Result<_, _>>()
        .map_err(|_| not_text())
}

/// Latin-1, but for the punctuation that word processors put in.
fn windows_1252(byte: u8) -> char {
    match byte {
        0x80 => '€',
        0x85 => '…',
        0x91 => '‘',
        0x92 => '’',
        0x93 => '“',
        0x94 => '”',
        0x96 => '–',
        0x97 => '—',
        _ => char::from(byte),
    }
}

fn not_text() -> Error {
    Error::new("the file is not text", "Save it as plain text, in UTF-8")
}
