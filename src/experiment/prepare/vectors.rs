//! A scanner whose path is in a file.

use super::arrays::read_array;
use crate::experiment::file::{Experiment, MAX_VIEWS};
use crate::experiment::files::Files;
use crate::io::{describe_shape, long_axes};
use crate::operator::Geometry;
use crate::{Error, Result};

/// [`Experiment::geometry`], also where there is a `vectors_file`.
pub(super) fn scanner(experiment: &Experiment, files: &dyn Files) -> Result<Option<Geometry>> {
    let name = experiment
        .operator
        .vectors_file
        .as_ref()
        .filter(|_| experiment.operator.kind.is_tomography());
    let Some(name) = name else { return experiment.geometry() };
    let array = read_array(files, name)?;
    let along = || {
        if !matches!(long_axes(array.shape())[..], [12] | [_, 12])
            || array.len() as u64 > 12 * MAX_VIEWS
        {
            return Err(Error::new(
                format!("the vectors are {}", describe_shape(array.shape())),
                format!(
                    "Give an array of (views, 12) in ASTRA's layout, with at most {MAX_VIEWS} views"
                ),
            ));
        }
        let numbers: Vec<f64> = array.iter().map(|&number| number.into()).collect();
        let geometry = experiment.circular_scanner().along(numbers.as_chunks().0);
        experiment.check_sizes_with(geometry.views())?;
        geometry.validate().map(|()| Some(geometry))
    };
    along().map_err(|error| error.at(name))
}
