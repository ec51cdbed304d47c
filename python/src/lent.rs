//! Arrays between Python and the workers.

use std::panic::{AssertUnwindSafe, RefUnwindSafe};
use std::sync::Arc;

use numpy::{Element, IntoPyArray, PyArrayMethods, PyReadonlyArray1};
use pyo3::prelude::*;
use sinoptic::{Error, Result};

use crate::crew;

/// A contiguous NumPy array, read where it lies and without the GIL.
pub struct Lent<T: 'static> {
    values: &'static [T],
    _owner: AssertUnwindSafe<Py<PyAny>>,
}

impl<T: Element + RefUnwindSafe> Lent<T> {
    #[allow(unsafe_code)]
    pub fn new(array: &PyReadonlyArray1<T>) -> PyResult<Self> {
        let values = array.as_slice()?;
        // SAFETY: the owner keeps the memory alive, NumPy does not move an array that others refer
        // to, and `as_ref` ties the slice to the owner. As with NumPy's own routines that release
        // the GIL, a thread that writes to it meanwhile spoils only the numbers.
        let values = unsafe { std::slice::from_raw_parts(values.as_ptr(), values.len()) };
        Ok(Self { values, _owner: AssertUnwindSafe(array.as_any().clone().unbind()) })
    }
}

impl<T> AsRef<[T]> for Lent<T> {
    fn as_ref(&self) -> &[T] {
        self.values
    }
}

/// A Python function, for the workers to call.
#[derive(Clone)]
pub struct Callable(pub Arc<Py<PyAny>>);

impl Callable {
    pub fn new(function: Py<PyAny>) -> Self {
        Self(Arc::new(function))
    }

    /// out ← its result for copies of these arrays.
    pub fn apply<const N: usize>(&self, arrays: [&[f32]; N], out: &mut [f32]) -> Result<()> {
        let (function, arrays) = (self.0.clone(), arrays.map(<[f32]>::to_vec));
        let values = crew::ask(move |py| {
            let arrays = pyo3::types::PyTuple::new(py, arrays.map(|array| array.into_pyarray(py)))?;
            Ok(function.bind(py).call1(arrays)?.extract::<PyReadonlyArray1<f32>>()?.to_vec()?)
        })?;
        if values.len() != out.len() {
            let cause =
                format!("a function gave {} values where {} were due", values.len(), out.len());
            return Err(Error::new(cause, "Return an array of that size"));
        }
        out.copy_from_slice(&values);
        Ok(())
    }

    /// The number that it gives for a copy of an array.
    pub fn measure(&self, array: &[f32]) -> Result<f64> {
        let (function, array) = (self.0.clone(), array.to_vec());
        crew::ask(move |py| function.bind(py).call1((array.into_pyarray(py),))?.extract())
    }
}
