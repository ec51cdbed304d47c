//! What a file may promise, and the errors that all formats share.

use std::fmt::Display;

use crate::{Error, Result};

/// The most values read at once: 8192 × 8192. A stack may hold any number of such slices.
pub(crate) const MAX_VALUES: usize = 1 << 26;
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
    let cause =
        format!("{} is too large: an array may have {MAX_VALUES} values", describe_shape(shape));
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

pub(super) const AGAIN: &str = "Copy, download or save it again";

pub(super) fn damaged(detail: impl Display) -> Error {
    let detail: String = detail.to_string().chars().filter(|c| !c.is_control()).take(200).collect();
    Error::new(
        format!("the file is truncated or damaged ({})", detail.trim_end_matches('.')),
        AGAIN,
    )
}

/// A shape as a message gives it.
pub(crate) fn describe_shape(shape: &[usize]) -> String {
    match shape {
        [] => "a single number".into(),
        [length] => format!("a list of {length}"),
        _ => shape.iter().map(usize::to_string).collect::<Vec<_>>().join(" × "),
    }
}

/// A shape without its axes of length 1.
pub(crate) fn long_axes(shape: &[usize]) -> Vec<usize> {
    shape.iter().copied().filter(|&length| length != 1).collect()
}
