//! What a file may promise, and the errors that all formats share.

use std::fmt::Display;

use crate::{Error, Result};

/// The most values read at once: 8192 × 8192. A stack may hold any number of such slices.
pub const MAX_VALUES: usize = 1 << 26;
/// The most arrays in a file, or pages in a TIFF.
pub(super) const MAX_ENTRIES: usize = 100_000;
/// The most axes of an array, and the deepest nesting of groups or structs.
pub(super) const MAX_DEPTH: usize = 32;
/// Longer texts are not metadata, and are passed over.
pub(super) const MAX_TEXT: usize = 1024;

/// Measurements are noisy and never compress this well.
const MAX_RATIO: u64 = 200;
/// Up to this many bytes, any ratio is harmless. Masks and phantoms do compress very well.
const HARMLESS: u64 = 1 << 27;

/// The number of values in an array, saturating.
pub(super) fn count(shape: &[usize]) -> u64 {
    shape.iter().fold(1, |count, &length| count.saturating_mul(length as u64))
}

/// Refuses an array too large to hold.
pub(super) fn check_shape(shape: &[usize]) -> Result<()> {
    if count(shape) <= MAX_VALUES as u64 {
        return Ok(());
    }
    let cause = format!(
        "an array of {} is too large: the limit is {MAX_VALUES} values",
        describe_shape(shape)
    );
    Err(Error::new(
        cause,
        "Take one slice of a stack with `sinoptic import`, or bin or crop the array first",
    ))
}

/// Refuses a compression bomb.
pub(super) fn check_inflation(stored: u64, unpacked: u64) -> Result<()> {
    if unpacked <= HARMLESS.max(stored.saturating_mul(MAX_RATIO)) {
        return Ok(());
    }
    let cause = format!(
        "{stored} bytes claim to unpack to {unpacked}, over the limit of {MAX_RATIO} times as many"
    );
    Err(Error::new(
        cause,
        "The file is damaged or a compression bomb. If it is sound, save it without compression",
    ))
}

/// Refuses a file that ends before its header says.
pub(super) fn check_length(promised: u64, present: u64) -> Result<()> {
    if promised <= present {
        return Ok(());
    }
    Err(Error::new(
        format!(
            "the file is truncated: its header promises {promised} bytes, and it has {present}"
        ),
        AGAIN,
    ))
}

pub(super) fn check_entries(entries: usize) -> Result<()> {
    if entries <= MAX_ENTRIES {
        return Ok(());
    }
    Err(Error::new(
        format!("the file has more than {MAX_ENTRIES} parts"),
        "Save the scan in a file of its own",
    ))
}

const AGAIN: &str = "Copy, download or save it again";

pub(super) fn damaged(detail: impl Display) -> Error {
    let detail: String = detail.to_string().chars().filter(|c| !c.is_control()).take(200).collect();
    Error::new(
        format!("the file is truncated or damaged ({})", detail.trim_end_matches('.')),
        AGAIN,
    )
}

pub(super) fn describe_shape(shape: &[usize]) -> String {
    let lengths: Vec<String> = shape.iter().map(usize::to_string).collect();
    if lengths.is_empty() { "1".into() } else { lengths.join(" × ") }
}
