//! A coarser version of a volume's experiment, for when the fine one does not fit.

use super::document::Experiment;
use crate::error::first_fault;
use crate::{Error, Result};

impl Experiment {
    /// The same scan of a volume, with voxels and detector pixels `factor` times as wide. Measured
    /// data is averaged as it is read. TV's weight keeps its effect, since the rays and the area
    /// of an edge in voxels both fall by the factor's square.
    ///
    /// ```
    /// use sinoptic::experiment::Experiment;
    ///
    /// let coarse = Experiment::builtin("cone")?.binned(2)?;
    /// assert_eq!(coarse.image.shape(), [28, 28, 28]);
    /// # Ok::<(), sinoptic::Error>(())
    /// ```
    pub fn binned(&self, factor: usize) -> Result<Self> {
        let (rows, bins) = (self.detector_rows(), self.bins());
        let read_whole = [&self.data.file, &self.data.phantom_file].into_iter().flatten();
        let fields = self.scan.iter().flat_map(|scan| [&scan.flat_file, &scan.dark_file]).flatten();
        let known: Vec<&String> = read_whole.chain(fields).collect();
        if let Some(name) = self.files().iter().find(|name| !known.contains(name)) {
            return Err(Error::new(
                format!("{name} cannot be binned"),
                "Bin the experiment's arrays yourself",
            ));
        }
        first_fault([
            (
                !self.has_detector_rows() || self.data.values.is_some(),
                "only the scan of a volume can be binned",
                "Reduce `size` instead",
            ),
            (
                !(1..=rows.min(bins)).contains(&factor),
                "the binning leaves the detector no pixel",
                "Give a smaller one",
            ),
        ])?;
        let (mut coarse, times) = (self.clone(), factor as f64);
        let Self { image, operator, objective, .. } = &mut coarse;
        image.size = image.size.map(|side| side.div_ceil(factor));
        image.slices = image.slices.map(|slices| slices.div_ceil(factor));
        (image.pixel, image.slice_pitch) =
            (times * image.pixel, image.slice_pitch.map(|pitch| times * pitch));
        (operator.bins, operator.detector_rows) = (Some(bins / factor), Some(rows / factor));
        (operator.pitch, operator.row_pitch) =
            (Some(times * self.pitch()), operator.row_pitch.map(|pitch| times * pitch));
        (operator.source_origin, operator.origin_detector) = self.fan().unzip();
        // What does not fill a binned pixel is dropped from the end, which moves the middle.
        let moved = |offset: f64, count: usize| (offset + (count % factor) as f64 / 2.0) / times;
        (operator.offset, operator.row_offset) =
            (moved(operator.offset, bins), moved(operator.row_offset, rows));
        objective.optimum = None;
        if self.data.is_measured() {
            coarse.scan.get_or_insert_default().binning *= factor;
        }
        coarse.check_keys().map(|()| coarse)
    }
}
