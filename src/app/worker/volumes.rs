//! A volume's frames stay in the worker, which shows and saves them when asked.

use js_sys::Uint8Array;
use ndarray::ArrayView3;

use crate::app::protocol::{Attached, Look, Mosaic, Picture, Reply, VolumeFile, least_missed};
use crate::experiment::Sample;
use crate::io::{self, LengthUnit};

/// A run's frames take no more than this, unless the latest alone does.
pub const HISTORY_BYTES: usize = 96 << 20;
const MOST_FRAMES: usize = 60;

pub struct Volumes {
    mosaic: Mosaic,
    unit: Option<LengthUnit>,
    frames: Vec<(Sample, Vec<f32>)>,
}

impl Volumes {
    pub fn new(mosaic: Mosaic, unit: Option<LengthUnit>) -> Self {
        Self { mosaic, unit, frames: Vec::new() }
    }

    pub fn keep(&mut self, sample: &Sample, values: &[f32]) {
        self.frames.push((sample.clone(), Vec::new()));
        let mut storage = Vec::new();
        if self.frames.len() > (HISTORY_BYTES / size_of_val(values)).clamp(1, MOST_FRAMES) {
            storage = self
                .frames
                .remove(least_missed(self.frames.len(), |index| self.frames[index].0.passes))
                .1;
        }
        values.clone_into(&mut storage);
        self.frames.last_mut().into_iter().for_each(|frame| frame.1 = std::mem::take(&mut storage));
    }

    pub fn iterations(&self) -> Vec<u64> {
        self.frames.iter().map(|(sample, _)| sample.iteration).collect()
    }

    /// The frame of this iteration, or the next if it has just been dropped.
    pub fn at(&self, iteration: u64) -> Option<&[f32]> {
        self.frames
            .iter()
            .find(|(sample, _)| sample.iteration >= iteration)
            .map(|(_, values)| &values[..])
    }

    pub fn show(&self, values: &[f32], look: Look) -> Picture {
        self.mosaic.draw(values, look).view().into()
    }

    pub fn save(&self, values: &[f32], file: VolumeFile) -> Reply {
        let volume =
            ArrayView3::from_shape(self.mosaic.sides, values).expect("the values fill the grid");
        let bytes = match file {
            VolumeFile::Npy => io::write_npy(volume),
            VolumeFile::Tiff => io::write_imagej(volume, self.mosaic.voxel, self.unit),
            VolumeFile::Nifti => io::write_nifti(volume, self.mosaic.voxel, self.unit),
        };
        Reply::File(Attached(Uint8Array::from(&bytes[..]).buffer()))
    }
}
