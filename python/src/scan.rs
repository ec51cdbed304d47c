//! Importing a scan, and solving some of its slices.

use std::fs::File;
use std::path::PathBuf;

use numpy::{IntoPyArray, PyArray2};
use pyo3::prelude::*;
use sinoptic::Choice;
use sinoptic::app::native::repeats::Repeats;
use sinoptic::app::native::unpacked::Unpacked;
use sinoptic::app::native::{memory, race};
use sinoptic::experiment::scan::{Answers, Importer, Origin, Question};
use sinoptic::experiment::{Footprint, Workbench};

use crate::crew::{self, work};
use crate::document::Document;
use crate::store::Store;

/// The experiment, its guesses, and its notices and warnings.
#[pyfunction]
pub fn import_scan(
    py: Python,
    name: String,
    store: Store,
    given: Vec<(String, String)>,
) -> PyResult<(Document, Vec<String>, Vec<String>)> {
    work(py, move || {
        let mut answers = Answers::default();
        for (question, text) in given {
            answers.set(Question::from_name(&question)?, &text)?;
        }
        let import = Importer::open(&name, &store)?.import(&answers, &store)?;
        let told = import
            .guesses
            .iter()
            .filter(|guess| guess.origin != Origin::Given && !guess.reason.is_empty());
        let guesses = told.map(ToString::to_string).collect();
        Ok((Document(import.experiment), guesses, [import.notices, import.warnings].concat()))
    })
}

type Solved<'py> = (Vec<Bound<'py, PyArray2<f32>>>, Vec<String>);

/// For each of these slices, which ascend, each run's image and the notices. A compressed stack is
/// unpacked into the scratch file.
#[pyfunction]
pub fn solve_slices(
    py: Python,
    document: Document,
    store: Store,
    slices: Vec<usize>,
    scratch: PathBuf,
) -> PyResult<Vec<Solved>> {
    let scratch = File::options().read(true).write(true).create_new(true).open(scratch)?;
    let solved = work(py, move || {
        let (experiment, mut workbench) = (document.0, Workbench::default());
        let specs = experiment.contenders();
        Footprint::new(&experiment, &store).fit(&specs, memory::available())?;
        let range =
            slices.first().zip(slices.last()).map_or(0..0, |(&first, &last)| first..last + 1);
        let files = Unpacked::new(&store, range, scratch);
        let mut solve = |slice: usize| {
            let problem =
                workbench.prepare(&experiment.with("scan.slice", slice as i64)?, &files)?;
            race::in_turn(&problem, &specs, &crew::is_awaited)
        };
        let wanted = slices.into_iter().take_while(|_| crew::is_awaited());
        wanted
            .map(|slice| solve(slice).map_err(|error| error.at(format!("slice {slice}"))))
            .collect::<Result<Vec<_>, _>>()
    })?;
    let convert = |(images, notices): (Vec<_>, _)| {
        (images.into_iter().map(|image| IntoPyArray::into_pyarray(image, py)).collect(), notices)
    };
    Ok(solved.into_iter().map(convert).collect())
}

/// Each kind of notice once, and then the slices that it came from.
#[pyfunction]
pub fn gather_notices(notices: Vec<(usize, String)>) -> Vec<String> {
    let mut repeats = Repeats::default();
    let new = notices.into_iter().filter(|(slice, notice)| repeats.is_new(*slice, notice));
    let firsts = Vec::from_iter(new.map(|(slice, notice)| format!("slice {slice}: {notice}")));
    firsts.into_iter().chain(repeats.summaries()).collect()
}
