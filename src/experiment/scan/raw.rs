//! One slice of a scan, as it is stored.

use ndarray::Array2;

use crate::experiment::statistics::mean;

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

pub(super) fn mean_frame(frames: &Array2<f32>) -> Vec<f32> {
    frames.columns().into_iter().map(|bin| mean(bin.iter().copied())).collect()
}
