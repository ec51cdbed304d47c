//! Keeps a page from talking to the worker of another release.

/// The sources that decide what a message's bytes mean.
const SOURCES: [&[u8]; 7] = [
    include_bytes!("encoding.rs"),
    include_bytes!("input.rs"),
    include_bytes!("look.rs"),
    include_bytes!("message.rs"),
    include_bytes!("picture.rs"),
    include_bytes!("progress.rs"),
    include_bytes!("scan.rs"),
];

const FINGERPRINT: u32 = {
    let (mut hash, mut file) = (0u32, 0);
    while file < SOURCES.len() {
        let mut index = 0;
        while index < SOURCES[file].len() {
            hash = hash.wrapping_mul(31).wrapping_add(SOURCES[file][index] as u32);
            index += 1;
        }
        file += 1;
    }
    hash
};

/// Differs between releases that might misread each other.
pub fn handshake() -> String {
    format!("sinoptic {} {FINGERPRINT:x}", env!("CARGO_PKG_VERSION"))
}
