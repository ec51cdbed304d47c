//! Evens out a beam whose strength a monitor counted in each frame, as NXtomo's `control/data` records it.

use ndarray::Array2;

use super::metadata::{Metadata, group};
use super::raw::{Raw, mean_frame};
use crate::experiment::statistics::mean;
use crate::io::Entry;

/// The file's counts, if it has any.
pub(super) fn find_monitor(file: Metadata<'_>) -> Option<&Entry> {
    file.find(&["data"], &|entry| matches!(group(entry).as_str(), "control" | "monitor"))
}

/// Whether there is a count for each frame, and a positive one for each that had beam.
pub(super) fn is_usable(counts: &[f32], kinds: &[f32]) -> bool {
    let is_sound = |(&count, &kind): (&f32, &f32)| {
        (kind != 0.0 && kind != 1.0) || (count > 0.0 && count.is_finite())
    };
    counts.len() == kinds.len() && counts.iter().zip(kinds).all(is_sound)
}

/// Scales what each frame has above the dark field to the beam's mean strength.
/// The flats are scaled too if they are `own`: among the frames that were counted.
pub(super) fn even_out(raw: &mut Raw, counts: &[f32], kinds: &[f32], own: bool) {
    let of_kind = |wanted: f32| {
        counts.iter().zip(kinds).filter(move |(_, kind)| **kind == wanted).map(|(count, _)| *count)
    };
    let usual = mean(of_kind(0.0));
    let dark = raw.dark.as_ref().map_or_else(|| vec![0.0; raw.values.ncols()], mean_frame);
    let scale = |frames: &mut Array2<f32>, kind| {
        for (mut frame, count) in frames.rows_mut().into_iter().zip(of_kind(kind)) {
            frame
                .iter_mut()
                .zip(&dark)
                .for_each(|(value, dark)| *value = dark + (*value - dark) * usual / count);
        }
    };
    scale(&mut raw.values, 0.0);
    if let Some(flat) = raw.flat.as_mut().filter(|_| own) {
        scale(flat, 1.0);
    }
}
