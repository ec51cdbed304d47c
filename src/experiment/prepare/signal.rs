//! The data before noise: read from a file, or projected from an object.

use std::sync::Arc;

use ndarray::{Array2, ArrayD, Axis, aview1};

use super::arrays::{check_finite, read_any, read_array, table};
use super::instrument::{Instrument, flat, flat_mut};
use super::mri;
use crate::array::Array;
use crate::experiment::file::Experiment;
use crate::experiment::files::Files;
use crate::experiment::scan::Loader;
use crate::operator::{Geometry, Grid, Operator, Projector, Weighted, data_grid};
use crate::simulate::{self, Phantom};
use crate::{Error, Result, io};

pub(super) struct Signal {
    /// The instrument's operator, with any invalid measurements masked.
    pub operator: Arc<dyn Operator>,
    /// As measured, or Kx + r.
    pub data: Array2<f32>,
    /// r, where it is not one number.
    pub background: Option<Arc<Array>>,
    /// Where the data was NaN or infinite, or blank k-space.
    pub invalid: Vec<usize>,
    pub truth: Option<Array2<f32>>,
    pub notices: Vec<String>,
}

impl Signal {
    pub fn measured(
        experiment: &Experiment,
        instrument: &Instrument,
        files: &dyn Files,
    ) -> Result<Self> {
        let (spec, mut notices) = (&experiment.data, Vec::new());
        let name = spec.file.as_deref().unwrap_or("`values`");
        let mut data = instrument.as_data(
            name,
            &measurements(experiment, files, &mut notices)?,
            &mut notices,
        )?;
        let blank = match experiment.operator.fills_k_space() {
            true => mri::reconcile(experiment, instrument.mask.as_deref(), &mut data, &mut notices),
            false => Vec::new(),
        };
        let mut invalid: Vec<usize> =
            (0..data.len()).filter(|&index| !flat(&data)[index].is_finite()).collect();
        if invalid.len() == data.len() {
            return Err(Error::new(
                format!("{name}: every value is NaN or infinite"),
                "Give a file of measurements",
            ));
        }
        if !spec.mask_invalid {
            let remedy = "Replace them, or set `mask_invalid = true` in [data] to leave them out";
            check_finite(&data, remedy).map_err(|error| error.at(name))?;
        }
        if !invalid.is_empty() {
            notices.push(format!("{name}: {} NaN or infinite values are left out.", invalid.len()));
        }
        invalid.extend(blank);
        let mut operator = instrument.operator.clone();
        if !invalid.is_empty() {
            let mut mask = vec![1.0; data.len()];
            invalid.iter().for_each(|&index| mask[index] = 0.0);
            operator = Arc::new(Weighted::new(operator, mask)?);
        }
        let truth = spec.truth_file.as_ref().map(|name| instrument.read_image(name, files));
        let background = background(experiment, instrument, files, &mut notices)?;
        Ok(Self { operator, data, background, invalid, truth: truth.transpose()?, notices })
    }

    /// Projects an object, which is on a finer grid if the experiment asks for one.
    pub fn simulated(
        experiment: &Experiment,
        instrument: &Instrument,
        object: &Array2<f32>,
        files: &dyn Files,
    ) -> Result<Self> {
        let grid = experiment.grid();
        let mut truth = simulate::fit(object.view(), grid.rows, grid.columns);
        if grid.planes == 2 {
            truth = simulate::with_phase(truth.view());
        }
        let mut data = match &instrument.geometry {
            Some(geometry) if experiment.data.refine > 1 => {
                let (grid, pixel) = (
                    Grid::new(object.nrows(), object.ncols()),
                    geometry.pixel / experiment.data.refine as f64,
                );
                let mut data = Array2::zeros(instrument.operator.data_shape());
                Projector::new(Geometry { grid, pixel, ..geometry.clone() })?
                    .forward(flat(object), flat_mut(&mut data));
                data.iter_mut()
                    .zip(instrument.factors.iter().flatten())
                    .for_each(|(value, factor)| *value *= factor);
                data
            }
            _ => instrument.forward(&truth),
        };
        let mut notices = Vec::new();
        let background = background(experiment, instrument, files, &mut notices)?;
        match &background {
            Some(r) => data.iter_mut().zip(r.values()).for_each(|(value, r)| *value += r),
            None => data += experiment.data.background as f32,
        }
        // Nothing can be scored against a blank.
        let truth = truth.iter().any(|&value| value != 0.0).then_some(truth);
        Ok(Self {
            operator: instrument.operator.clone(),
            data,
            background,
            invalid: Vec::new(),
            truth,
            notices,
        })
    }
}

/// The `background_file`, on the data's grid.
fn background(
    experiment: &Experiment,
    instrument: &Instrument,
    files: &dyn Files,
    notices: &mut Vec<String>,
) -> Result<Option<Arc<Array>>> {
    let Some(name) = &experiment.data.background_file else { return Ok(None) };
    let r = instrument.read_data(name, files, notices)?;
    check_finite(&r, "Replace them with numbers").map_err(|error| error.at(name))?;
    Ok(Some(Arc::new(Array::collect(data_grid(&*instrument.operator), r))))
}

/// The measured array, in any shape.
fn measurements(
    experiment: &Experiment,
    files: &dyn Files,
    notices: &mut Vec<String>,
) -> Result<ArrayD<f32>> {
    let spec = &experiment.data;
    match (&spec.file, &experiment.scan) {
        (Some(name), Some(scan)) => {
            Ok(Loader::open(name, files)?.sinogram(experiment, scan, files, notices)?.into_dyn())
        }
        (Some(name), None) if experiment.operator.kind.is_fourier() => {
            Ok(read_any(files, name, spec.dataset.as_deref())?.0)
        }
        (Some(name), None) => {
            let container = files.container(name)?;
            let entry = container.choose(spec.dataset.as_deref())?;
            notices.extend(entry.notices.iter().cloned());
            container.read(entry)
        }
        (None, _) => Ok(aview1(spec.values.as_deref().unwrap_or_default())
            .mapv(|value| value as f32)
            .into_dyn()),
    }
}

/// The object to simulate, on a grid of `size`.
pub(super) fn object(
    experiment: &Experiment,
    [rows, columns]: [usize; 2],
    files: &dyn Files,
) -> Result<Array2<f32>> {
    let spec = &experiment.data;
    let mut image = match &spec.phantom_file {
        Some(name) => simulate::fit(picture(files, name)?.view(), rows, columns),
        None => spec.phantom.unwrap_or(Phantom::Blank).render(rows, columns),
    };
    simulate::paint(&mut image, &spec.strokes);
    Ok(image * spec.scale as f32)
}

/// An array as it is, or a photograph in grey from 0 to 1.
fn picture(files: &dyn Files, name: &str) -> Result<Array2<f32>> {
    let mut array = read_array(files, name)?;
    if let ([_, _, 3 | 4], Some(last)) =
        (&io::long_axes(array.shape())[..], array.shape().iter().rposition(|&length| length > 1))
    {
        array = array.map_axis(Axis(last), |pixel| io::luma([pixel[0], pixel[1], pixel[2]]));
    }
    check_finite(&array, "Replace them with numbers").map_err(|error| error.at(name))?;
    let brightest = array.fold(0.0f32, |most, &value| most.max(value));
    if brightest > 1.0 && io::is_photograph(&*files.open(name)?) {
        array /= brightest;
    }
    table(&array).map_err(|error| error.at(name))
}
