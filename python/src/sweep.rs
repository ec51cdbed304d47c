//! A sweep's trials, one at a time, and the journal that the command line keeps too. Records go as JSON.

use std::collections::BTreeMap;
use std::path::PathBuf;
use std::sync::{Arc, Mutex};

use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use sinoptic::app::native::journal::{Journal, Writer};
use sinoptic::app::native::memory;
use sinoptic::app::plot;
use sinoptic::experiment::Workbench;
use sinoptic::experiment::sweep::{Record, Sweep, Trial};

use crate::crew::{self, lock, refusal, work};
use crate::document::Document;
use crate::outcome::Chart;
use crate::store::Store;

#[pyclass(frozen)]
#[derive(Clone)]
pub struct Trials {
    document: Document,
    sweep: Arc<Sweep>,
    store: Store,
    workbench: Arc<Mutex<Workbench>>,
    writer: Arc<Mutex<Option<Writer>>>,
}

#[pymethods]
impl Trials {
    #[new]
    fn new(document: Document, store: Store) -> PyResult<Self> {
        let sweep = Arc::new(Sweep::new(&document.0).map_err(refusal)?);
        Ok(Self { document, sweep, store, workbench: Arc::default(), writer: Arc::default() })
    }

    fn __len__(&self) -> usize {
        self.sweep.trials()
    }

    /// Refuses a sweep that cannot be run at all, or gives its notices.
    fn check(&self, py: Python) -> PyResult<Vec<String>> {
        let Self { sweep, store, .. } = self.clone();
        work(py, move || sweep.fit(&store, memory::available()).and_then(|_| sweep.check(&store)))
    }

    fn run(&self, py: Python, index: usize) -> PyResult<String> {
        let Self { sweep, store, workbench, .. } = self.clone();
        let records = work(py, move || {
            let mut trial = Trial::new(&sweep, index, &mut lock(&workbench), &store);
            while crew::is_awaited() && trial.advance() {}
            Ok(trial.records().to_vec())
        })?;
        write(&records)
    }

    /// Changes with the experiment and with the content of its files.
    fn fingerprint(&self, py: Python) -> PyResult<String> {
        Ok(self.journal(py)?.fingerprint)
    }

    /// Starts a journal in this folder, and gives the trials that are there already.
    fn resume(&self, py: Python, out: PathBuf) -> PyResult<BTreeMap<usize, String>> {
        let journal = self.journal(py)?;
        *lock(&self.writer) = Some(journal.append(&out)?);
        let done = journal.read(&[&out]).map_err(refusal)?;
        done.into_iter().map(|(index, records)| Ok((index, write(&records)?))).collect()
    }

    fn keep(&self, records: &str) -> PyResult<()> {
        let records = read(records)?;
        Ok(lock(&self.writer).iter().try_for_each(|writer| writer.write(&records))?)
    }

    /// `sweep.csv`, and the chart.
    fn report(&self, trials: Vec<String>) -> PyResult<(String, Chart)> {
        let records =
            trials.iter().map(|trial| read(trial)).collect::<PyResult<Vec<_>>>()?.concat();
        Ok((self.sweep.csv(&records), plot::passes_to_target(&self.sweep, &records).into()))
    }
}

impl Trials {
    fn journal(&self, py: Python) -> PyResult<Journal> {
        let Self { document, store, .. } = self.clone();
        work(py, move || Journal::new(&document.0, &store))
    }
}

fn write(records: &[Record]) -> PyResult<String> {
    serde_json::to_string(records).map_err(|fault| PyValueError::new_err(fault.to_string()))
}

fn read(text: &str) -> PyResult<Vec<Record>> {
    serde_json::from_str(text).map_err(|fault| PyValueError::new_err(fault.to_string()))
}
