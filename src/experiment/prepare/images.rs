//! The images that an experiment gives besides its data: a weight map, and where its runs start.

use std::collections::BTreeMap;
use std::sync::Arc;

use super::arrays::read_array;
use super::instrument::Instrument;
use crate::Result;
use crate::array::Array;
use crate::error::first_fault;
use crate::experiment::file::{Experiment, RunSpec};
use crate::experiment::files::Files;

/// One weight for each pixel, which both planes of a complex image share.
pub(super) fn weight_map(
    name: &str,
    instrument: &Instrument,
    files: &dyn Files,
) -> Result<Arc<Array>> {
    let (image, plane) =
        (instrument.as_image(name, &read_array(files, name)?)?, instrument.operator.grid().plane());
    first_fault([
        (image.iter().any(|&weight| weight < 0.0), "some weights are negative", "Give 0 or more"),
        (
            image.iter().skip(plane.values()).any(|&part| part != 0.0),
            "the weights are complex",
            "Give one real weight for each pixel",
        ),
        (
            !image.iter().any(|weight| weight.is_normal()),
            "every weight is zero",
            "Give some positive ones, or leave the regulariser out",
        ),
    ])
    .map_err(|error| error.at(name))?;
    Ok(Arc::new(Array::collect(plane, image)))
}

/// Each `start_file`, by its name.
pub(super) fn starts(
    experiment: &Experiment,
    instrument: &Instrument,
    files: &dyn Files,
) -> Result<BTreeMap<String, Arc<Array>>> {
    let read = |name: &str| {
        let image = instrument.read_image(name, files)?;
        Ok((name.to_owned(), Arc::new(Array::collect(experiment.grid(), image))))
    };
    experiment.runs.iter().filter_map(RunSpec::start_file).map(read).collect()
}
