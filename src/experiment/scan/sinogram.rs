//! The steps of `[scan]`, in order.

use ndarray::{Array2, Axis};

use super::clean;
use super::filters::suppress_rings;
use super::load::Loader;
use crate::experiment::file::Experiment;
use crate::experiment::file::scan::ScanSpec;
use crate::experiment::files::Files;
use crate::{Error, Result};

impl Loader {
    /// The sinogram that `spec` makes of the experiment's array.
    pub fn sinogram(
        &self,
        experiment: &Experiment,
        spec: &ScanSpec,
        files: &dyn Files,
        notices: &mut Vec<String>,
    ) -> Result<Array2<f32>> {
        let name = self.container.name();
        let raw =
            self.aligned(self.container.choose(experiment.data.dataset.as_deref())?, spec, files)?;
        let mut sinogram =
            clean::line_integrals(raw, spec, notices).map_err(|error| error.at(name))?;
        suppress_rings(&mut sinogram, spec.rings);
        if spec.overhang > 1.0 {
            notices.push("The object is wider than the detector. Only the circle that every view sees is measured, and its level is uncertain.".into());
        }
        let sinogram = sinogram.select(Axis(0), &spec.kept_views(sinogram.nrows()));
        let (views, bins) = sinogram.dim();
        match experiment.data_shape().filter(|shape| *shape != (views, bins)) {
            Some((wanted_views, wanted_bins)) => Err(Error::new(
                format!(
                    "{name}: [scan] leaves {views} × {bins} (views × bins), and [operator] describes {wanted_views} × {wanted_bins}"
                ),
                "Check `axes`, or import the scan again, which keeps `views`, `bins`, `pitch` and `offset` in step",
            )),
            None => Ok(sinogram),
        }
    }
}
