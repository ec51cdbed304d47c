//! Results, as the dictionaries that the package makes its own classes from.

use numpy::{IntoPyArray, PyArray1, PyReadonlyArray2};
use pyo3::prelude::*;
use pyo3::types::PyDict;
use sinoptic::app::native::figure;
use sinoptic::app::native::race::RunResult;
use sinoptic::app::plot::{OptimalValue, Plot};
use sinoptic::experiment::{Sample, Status};
use sinoptic::io;
use sinoptic::ndarray::Array2;

#[derive(IntoPyObject)]
pub struct Outcome<'py> {
    name: String,
    algorithm: String,
    status: &'static str,
    image: Bound<'py, PyArray1<f32>>,
    curves: Bound<'py, PyDict>,
    notices: Vec<String>,
    explanations: Vec<String>,
    setup_seconds: f64,
    chart: Chart,
}

impl<'py> Outcome<'py> {
    pub fn new(py: Python<'py>, run: RunResult, optimal: Option<OptimalValue>) -> PyResult<Self> {
        let chart = figure::convergence(std::slice::from_ref(&run), optimal).into();
        let mut notices = run.notes;
        notices.retain(|note| !run.explanations.contains(note));
        notices.extend(run.warnings.iter().map(ToString::to_string));
        let status = match run.status {
            Status::Finished => "finished",
            Status::Diverged { passes } => {
                notices.push(format!(
                    "It diverged at pass {passes:.0}, and its image is from before that."
                ));
                "diverged"
            }
            _ => "stopped",
        };
        Ok(Self {
            name: run.spec.name,
            algorithm: run.spec.algorithm,
            status,
            image: flat(py, run.image),
            curves: columns(py, &run.samples)?,
            notices,
            explanations: run.explanations,
            setup_seconds: run.setup_seconds,
            chart,
        })
    }
}

pub fn flat(py: Python, image: Array2<f32>) -> Bound<PyArray1<f32>> {
    Vec::from_iter(image).into_pyarray(py)
}

/// The columns of `curves.csv`. What is missing is NaN.
pub fn columns<'py>(py: Python<'py>, samples: &[Sample]) -> PyResult<Bound<'py, PyDict>> {
    let columns = PyDict::new(py);
    let counts = |name, of: fn(&Sample) -> u64| {
        columns
            .set_item(name, PyArray1::from_iter(py, samples.iter().map(|sample| of(sample) as i64)))
    };
    let numbers = |name, of: fn(&Sample) -> Option<f64>| {
        columns.set_item(
            name,
            PyArray1::from_iter(py, samples.iter().map(|sample| of(sample).unwrap_or(f64::NAN))),
        )
    };
    counts("iteration", |sample| sample.iteration)?;
    numbers("passes", |sample| Some(sample.passes))?;
    numbers("seconds", |sample| Some(sample.seconds))?;
    numbers("objective", |sample| sample.objective)?;
    numbers("psnr", |sample| sample.psnr)?;
    numbers("ssim", |sample| sample.ssim)?;
    numbers("distance", |sample| sample.distance)?;
    counts("prox_calls", |sample| sample.prox_calls)?;
    numbers("gap_bound", |sample| sample.gap_bound)?;
    numbers("residual", |sample| sample.residual)?;
    Ok(columns)
}

/// A chart as the command line draws it, and its parts for matplotlib.
#[derive(IntoPyObject)]
pub struct Chart {
    svg: String,
    titles: (String, String),
    logs: (bool, bool),
    series: Vec<(String, Vec<(f64, f64)>)>,
}

impl From<Plot> for Chart {
    fn from(plot: Plot) -> Self {
        let svg = plot.svg();
        let Plot { x, y, series, .. } = plot;
        let series = series.into_iter().map(|line| (line.label, line.points)).collect();
        Self { svg, titles: (x.title, y.title), logs: (x.log, y.log), series }
    }
}

#[pyfunction]
pub fn png(image: PyReadonlyArray2<f32>, black: f32, white: f32) -> Vec<u8> {
    io::write_png(image.as_array(), (black, white))
}
