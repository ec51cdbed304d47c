//! The steps of `[scan]`, in order.

use ndarray::{Array2, Axis};

use super::clean;
use super::filters::suppress_rings;
use super::load::Loader;
use crate::experiment::file::Experiment;
use crate::experiment::file::scan::ScanSpec;
use crate::experiment::files::Files;
use crate::io::describe_shape;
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
        notices.extend(overhang_notice(spec));
        let sinogram = sinogram.select(Axis(0), &spec.kept_views(sinogram.nrows()));
        match experiment.data_shape().filter(|shape| *shape != sinogram.dim()) {
            Some((views, bins)) => {
                Err(misfit(name, "views × bins", sinogram.shape(), &[views, bins]))
            }
            None => Ok(sinogram),
        }
    }
}

pub(super) fn overhang_notice(spec: &ScanSpec) -> Option<String> {
    (spec.overhang > 1.0).then(|| "The object is wider than the detector. Only the circle that every view sees is measured, and its level is uncertain.".into())
}

/// The fault of a `[scan]` that leaves another shape than the operator's.
pub(super) fn misfit(name: &str, axes: &str, found: &[usize], wanted: &[usize]) -> Error {
    let (found, wanted) = (describe_shape(found), describe_shape(wanted));
    Error::new(
        format!("{name}: [scan] leaves {found} ({axes}), and [operator] describes {wanted}"),
        "Check `axes`, or import the scan again, which keeps `views`, `bins`, `pitch` and `offset` in step",
    )
}
