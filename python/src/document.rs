//! An experiment, made and changed from dotted keys.

use pyo3::exceptions::{PyTypeError, PyValueError};
use pyo3::prelude::*;
use pyo3::types::{PyBool, PyDict, PyFloat, PyInt, PyList, PyString};
use sinoptic::experiment::file::{Key, OperatorKind};
use sinoptic::experiment::{Experiment, RunSpec};
use sinoptic::{Error, Result};
use toml::{Table, Value};

use crate::crew::refusal;

#[pyclass(frozen, from_py_object, module = "sinoptic._core")]
#[derive(Clone)]
pub struct Document(pub Experiment);

#[pymethods]
impl Document {
    #[new]
    fn new(text: &[u8]) -> PyResult<Self> {
        Experiment::parse(text).map(Self).map_err(refusal)
    }

    fn __getnewargs__(&self) -> (Vec<u8>,) {
        (self.to_toml().into_bytes(),)
    }

    #[staticmethod]
    fn builtin(name: &str) -> PyResult<Self> {
        Experiment::builtin(name).map(Self).map_err(refusal)
    }

    /// From the tables of a file, as dictionaries.
    #[staticmethod]
    fn of(tables: &Bound<PyAny>) -> PyResult<Self> {
        let text = toml::to_string(&value(tables)?);
        Self::new(text.map_err(|fault| PyValueError::new_err(fault.to_string()))?.as_bytes())
    }

    /// With these keys changed, or without those that are `None`.
    fn edited(&self, changes: Vec<(String, Option<Bound<PyAny>>)>) -> PyResult<Self> {
        let mut changes = changes;
        // A key may displace those that follow it in the file.
        changes.sort_by_key(|(path, _)| {
            Key::all().position(|key| key.path == path).unwrap_or(usize::MAX)
        });
        let edit = |experiment: Experiment, (path, new): (String, Option<Bound<PyAny>>)| {
            match new {
                Some(new) => experiment.with(&path, value(&new)?),
                None => experiment.without(&path),
            }
            .map_err(refusal)
        };
        changes.into_iter().try_fold(self.0.clone(), edit).map(Self)
    }

    /// With these runs in place of its own.
    fn racing(&self, runs: Vec<Bound<PyAny>>) -> PyResult<Self> {
        let read = |table: Table| -> Result<RunSpec> {
            let algorithm = table.get("algorithm").cloned().ok_or_else(|| {
                Error::new("a run has no `algorithm`", "Name one, as in {\"algorithm\": \"saga\"}")
            })?;
            let run = RunSpec::new("auto").with("algorithm", algorithm)?;
            table.into_iter().try_fold(run, |run, (key, value)| run.with(&key, value))
        };
        let mut experiment = self.0.clone();
        experiment.runs.clear();
        for run in runs {
            let Value::Table(table) = value(&run)? else {
                return Err(PyTypeError::new_err("a run is a name or a dictionary of keys"));
            };
            experiment.runs.push(read(table).map_err(refusal)?);
        }
        Ok(Self(experiment))
    }

    /// With the image and the very operator of another, whatever the defaults are for its own data.
    fn seen_by(&self, other: Self) -> Self {
        let (mut experiment, other) = (self.0.clone(), other.0);
        (experiment.image, experiment.operator) = (other.image.clone(), other.operator.clone());
        if matches!(other.operator.kind, OperatorKind::Fan | OperatorKind::Cone)
            && other.operator.vectors_file.is_none()
        {
            let distance = |key| other.get(key)?.as_float();
            experiment.operator.source_origin = distance("operator.source_origin");
            experiment.operator.origin_detector = distance("operator.origin_detector");
        }
        if other.has_random_operator() {
            experiment.seed = other.seed;
        }
        Self(experiment)
    }

    /// The value in effect, as JSON.
    fn get(&self, path: &str) -> String {
        serde_json::to_string(&self.0.get(path)).unwrap_or_default()
    }

    fn to_toml(&self) -> String {
        self.0.to_toml()
    }

    fn files(&self) -> Vec<String> {
        self.0.files()
    }

    fn notices(&self) -> Vec<String> {
        self.0.notices()
    }

    fn run_names(&self) -> Vec<String> {
        self.0.contenders().into_iter().map(|run| run.name).collect()
    }

    #[getter]
    fn image_shape(&self) -> Vec<usize> {
        self.0.image.shape()
    }

    #[getter]
    fn has_complex_image(&self) -> bool {
        self.0.grid().planes == 2
    }

    #[getter]
    fn has_complex_data(&self) -> bool {
        self.0.operator.kind.is_fourier()
    }

    #[getter]
    fn is_stack(&self) -> bool {
        self.0.scan.is_some() && !self.0.has_detector_rows()
    }
}

fn value(object: &Bound<PyAny>) -> PyResult<Value> {
    if let Ok(list) = object.cast::<PyList>() {
        return list.iter().map(|item| value(&item)).collect::<PyResult<_>>().map(Value::Array);
    }
    if let Ok(dictionary) = object.cast::<PyDict>() {
        let given = dictionary.iter().filter(|(_, item)| !item.is_none());
        let entries = given.map(|(key, item)| Ok((key.extract()?, value(&item)?)));
        return entries.collect::<PyResult<_>>().map(Value::Table);
    }
    match () {
        () if object.is_instance_of::<PyBool>() => object.extract().map(Value::Boolean),
        () if object.is_instance_of::<PyString>() => object.extract().map(Value::String),
        () if object.is_instance_of::<PyInt>() || object.is_instance_of::<PyFloat>() => {
            let whole = object.is_instance_of::<PyInt>().then(|| object.extract().ok()).flatten();
            Ok(whole.map_or_else(
                || Value::Float(object.extract().unwrap_or(f64::INFINITY)),
                Value::Integer,
            ))
        }
        () => Err(PyTypeError::new_err(format!(
            "a key cannot be of type {}. Give a number, a name or a list.",
            object.get_type().name()?
        ))),
    }
}
