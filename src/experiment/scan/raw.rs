//! One slice of a scan, as it is stored.

use ndarray::{Array2, Axis};

use crate::experiment::statistics::{NORMAL_QUARTILE, mean, median, quantile};
use crate::{Error, Result};

/// One slice as the detector saw it.
#[derive(Clone)]
pub(super) struct Raw {
    /// (views, bins)
    pub values: Array2<f32>,
    /// The open-beam frames: (frames, bins).
    pub flat: Option<Array2<f32>>,
    /// The frames without beam.
    pub dark: Option<Array2<f32>>,
}

impl Raw {
    /// Reads negative numbers as unsigned 16-bit ones that wrapped round.
    pub fn unsigned(mut self) -> Self {
        for frames in [&mut self.values].into_iter().chain(&mut self.flat).chain(&mut self.dark) {
            frames.mapv_inplace(unwrapped);
        }
        self
    }
}

pub(super) fn unwrapped(value: f32) -> f32 {
    if value < 0.0 { value + 65536.0 } else { value }
}

/// Whether neighbours are far closer when read as unsigned. Zeros may be padding, and do not count.
pub(super) fn wraps(stored: &Array2<f32>) -> bool {
    let jumps = |read: fn(f32) -> f32| {
        let pairs = stored.windows((1, 2)).into_iter().map(|pair| (pair[[0, 0]], pair[[0, 1]]));
        pairs.filter(|&(a, b)| a * b != 0.0 && (read(a) - read(b)).abs() > 32768.0).count()
    };
    jumps(|value| value) > 2 * jumps(unwrapped)
}

/// Refuses a `key` that names a frame that is not there, or every frame.
pub(super) fn check_skipped(key: &str, skipped: &[usize], frames: usize) -> Result<()> {
    let distinct: std::collections::HashSet<_> = skipped.iter().collect();
    match skipped.iter().find(|&&frame| frame >= frames) {
        Some(frame) => Err(Error::new(
            format!("`{key}` names frame {frame}, and there are {frames}"),
            "Count the frames from 0",
        )),
        None if distinct.len() == frames => {
            Err(Error::new(format!("`{key}` leaves no frame"), "Keep at least one"))
        }
        None => Ok(()),
    }
}

/// A flat or dark field: the mean of the frames that `key` does not skip, without `zingers` if asked.
pub(super) fn field(
    frames: Option<&Array2<f32>>,
    (key, skipped): (&str, Option<&[usize]>),
    zingers: bool,
) -> Result<Option<Vec<f32>>> {
    let Some(frames) = frames else { return Ok(None) };
    let skipped = skipped.unwrap_or_default();
    check_skipped(key, skipped, frames.nrows())?;
    let kept: Vec<usize> = (0..frames.nrows()).filter(|frame| !skipped.contains(frame)).collect();
    let mut frames = frames.select(Axis(0), &kept);
    if zingers {
        mask_zingers(&mut frames);
    }
    Ok(Some(mean_frame(&frames)))
}

/// Makes NaN of what is far brighter than the same bin of the other frames.
fn mask_zingers(frames: &mut Array2<f32>) {
    // The lower of two middle values, so that of two frames the unhit one is taken.
    let usual: Vec<f32> =
        (frames.columns().into_iter()).map(|bin| quantile(&mut bin.to_vec(), 0.499)).collect();
    let steps = frames.windows((2, 1)).into_iter().map(|pair| (pair[[1, 0]] - pair[[0, 0]]).abs());
    let deviation = median(steps) / (NORMAL_QUARTILE * 2f64.sqrt()) as f32;
    let level = median(usual.iter().copied());
    for mut frame in frames.rows_mut() {
        // The beam may have been brighter for a whole frame.
        let gain = if level > 0.0 { (median(frame.iter().copied()) / level).max(1.0) } else { 1.0 };
        for (value, usual) in frame.iter_mut().zip(&usual) {
            if *value - gain * usual > (6.0 * deviation).max(0.02 * usual.abs()) {
                *value = f32::NAN;
            }
        }
    }
}

pub(super) fn mean_frame(frames: &Array2<f32>) -> Vec<f32> {
    frames.columns().into_iter().map(|bin| mean(bin.iter().copied())).collect()
}
