//! A prepared problem, and its runs: raced to their end, or stepped.

use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};

use numpy::{IntoPyArray, PyArray1};
use pyo3::prelude::*;
use pyo3::types::PyDict;
use sinoptic::app::curve::Curve;
use sinoptic::app::native::race::{self, Effort, RunResult, Steward};
use sinoptic::app::native::{figure, memory};
use sinoptic::experiment::{Footprint, Optimum, Problem, Reference, Run, RunSpec, Workbench};
use sinoptic::ndarray::Array2;
use sinoptic::{Error, Result};

use crate::crew::{self, lock, work};
use crate::document::Document;
use crate::lent::Callable;
use crate::outcome::{self, Chart, Outcome};
use crate::prox;
use crate::store::Store;

const BETWEEN_REPORTS: Duration = Duration::from_millis(200);

type Flat<'py> = Bound<'py, PyArray1<f32>>;

#[pyclass(frozen)]
#[derive(Clone)]
pub struct Prepared {
    problem: Arc<Problem>,
    specs: Vec<RunSpec>,
    /// How many runs may go side by side.
    at_once: usize,
}

#[pymethods]
impl Prepared {
    /// `parts` counts the subsets of an operator that cannot be split any further. `seed` is the runs'.
    #[new]
    fn new(
        py: Python,
        document: Document,
        store: Store,
        prox: Option<prox::Given>,
        parts: Option<usize>,
        seed: Option<u64>,
    ) -> PyResult<Self> {
        work(py, move || {
            let (experiment, available) = (document.0, memory::available());
            let footprint = Footprint::new(&experiment, &store);
            let at_once = footprint.fit(&experiment.contenders(), available)?;
            // Python's functions take turns, which would count in each other's seconds.
            let is_alone = footprint.is_large() || prox.is_some() || parts.is_some();
            let mut problem =
                Arc::unwrap_or_clone(Workbench::default().prepare(&experiment, &store)?);
            problem.seed = seed.unwrap_or(problem.seed);
            if let Some(given) = prox {
                problem.model = prox::add(&problem.model, given)?;
            }
            let mut specs = experiment.contenders_for(&problem.model.outline());
            for spec in &mut specs {
                if let Some(parts) = parts {
                    problem.notices.extend(fit_to_parts(spec, parts)?);
                }
                spec.check(&problem.model.outline())?;
            }
            Ok(Self {
                problem: Arc::new(problem),
                specs,
                at_once: if is_alone { 1 } else { at_once },
            })
        })
    }

    #[getter]
    fn notices(&self) -> Vec<String> {
        self.problem.notices.clone()
    }

    fn data<'py>(&self, py: Python<'py>) -> Flat<'py> {
        outcome::flat(py, self.problem.measurements().to_owned())
    }

    fn truth<'py>(&self, py: Python<'py>) -> Option<Flat<'py>> {
        Some(outcome::flat(py, self.problem.truth.clone()?))
    }

    /// Each run's outcome, their chart, and Φ* if it is known. `report` gets the share that is done.
    fn race<'py>(
        &self,
        py: Python<'py>,
        with_reference: bool,
        report: Py<PyAny>,
    ) -> PyResult<(Vec<Outcome<'py>>, Chart, Option<f64>)> {
        let shares = Mutex::new(vec![0.0; self.specs.len()]);
        let steward = Reporting { prepared: self.clone(), report: Callable::new(report), shares };
        let (runs, found) = work(py, move || {
            let Prepared { problem, specs, at_once } = &steward.prepared;
            let effort = if with_reference { Effort::Full } else { Effort::None };
            let (runs, found) = race::race(problem, specs, &steward, effort, *at_once);
            Ok((runs.into_iter().collect::<Result<Vec<_>>>()?, found))
        })?;
        let optimal = race::optimal(&self.problem, &runs, found);
        let chart = figure::convergence(&runs, optimal).into();
        let outcomes = runs.into_iter().map(|run| Outcome::new(py, run, optimal));
        Ok((outcomes.collect::<PyResult<_>>()?, chart, optimal.map(|optimal| optimal.objective)))
    }

    /// Sets the first run up.
    fn start(&self, py: Python) -> PyResult<Stepper> {
        let Self { problem, specs, .. } = self.clone();
        work(py, move || {
            let spec = specs.into_iter().next().unwrap_or_else(|| RunSpec::new("auto"));
            let state = Arc::new(Mutex::new((Run::new(&problem, &spec)?, Curve::new(1))));
            Ok(Stepper { problem, spec, state })
        })
    }
}

/// Gives a run the ready-made subsets, with a notice if it would rather have had more than one.
fn fit_to_parts(spec: &mut RunSpec, parts: usize) -> Result<Option<String>> {
    const REMEDY: &str = "Give a list of operators, one for each subset, or a matrix";
    let reads_subsets = spec.uses("subsets");
    match spec.settings.get("subsets").map(ToString::to_string) {
        None if reads_subsets => *spec = spec.with("subsets", parts as i64)?,
        Some(asked) if reads_subsets && parts == 1 && asked != "1" => {
            return Err(Error::new(
                format!("this operator cannot be split into {asked} subsets"),
                REMEDY,
            ));
        }
        _ => {}
    }
    let effect = if reads_subsets {
        "reads all the data in each step"
    } else {
        "chooses a deterministic method"
    };
    let notice = format!(
        "This operator cannot be split into subsets, so `{}` {effect}. {REMEDY}.",
        spec.name
    );
    Ok((parts == 1 && (reads_subsets || spec.algorithm == "auto")).then_some(notice))
}

struct Reporting {
    prepared: Prepared,
    report: Callable,
    shares: Mutex<Vec<f64>>,
}

impl Reporting {
    fn report(&self, index: usize, share: f64) {
        let (report, mut shares) = (self.report.0.clone(), lock(&self.shares));
        shares[index] = share;
        let done = shares.iter().sum::<f64>() / shares.len() as f64;
        crew::tell(move |py| report.call1(py, (done,)).map(drop));
    }
}

impl Steward for Reporting {
    fn is_stopped(&self) -> bool {
        !crew::is_awaited()
    }

    fn settle(&self, reference: &mut Reference) -> Optimum {
        reference.advance_while(|_| crew::is_awaited())
    }

    fn run(
        &self,
        index: usize,
        solution: Option<&Array2<f32>>,
        mut curve: Curve,
    ) -> Result<RunResult> {
        let (spec, mut reported) = (&self.prepared.specs[index], Instant::now());
        let mut run = Run::new(&self.prepared.problem, spec)?;
        solution.into_iter().for_each(|solution| run.compare_with(solution.view()));
        let mut go_on = |share| {
            if reported.elapsed() > BETWEEN_REPORTS {
                self.report(index, share);
                reported = Instant::now();
            }
            crew::is_awaited()
        };
        while let Some(sample) = run.advance_while(&mut go_on) {
            curve.push(sample);
        }
        self.report(index, 1.0);
        RunResult::new(index, spec, &run, &curve)
    }
}

#[pyclass(frozen)]
#[derive(Clone)]
pub struct Stepper {
    problem: Arc<Problem>,
    spec: RunSpec,
    state: Arc<Mutex<(Run, Curve)>>,
}

#[pymethods]
impl Stepper {
    /// The next iterate that is measured, its sample, and the share of the run that is done.
    fn advance<'py>(
        &self,
        py: Python<'py>,
    ) -> PyResult<Option<(Flat<'py>, Bound<'py, PyDict>, f64)>> {
        let state = self.state.clone();
        let next = work(py, move || {
            let (run, curve) = &mut *state.try_lock().map_err(|_| is_busy())?;
            let before = curve.samples().last().map(|sample| sample.iteration);
            while let Some(sample) = run.advance_while(&mut |_| crew::is_awaited()) {
                curve.push(sample.clone());
                // A step of several passes first repeats the last iterate's sample.
                if Some(sample.iteration) != before {
                    return Ok(Some((run.values().to_vec(), sample, run.progress())));
                }
            }
            run.failure().cloned().map_or(Ok(None), Err)
        })?;
        next.map(|(image, sample, share)| {
            Ok((image.into_pyarray(py), outcome::columns(py, &[sample])?, share))
        })
        .transpose()
    }

    fn outcome<'py>(&self, py: Python<'py>) -> PyResult<Outcome<'py>> {
        let Self { spec, state, .. } = self.clone();
        let run = work(py, move || {
            let (run, curve) = &*lock(&state);
            RunResult::new(0, &spec, run, curve)
        })?;
        let optimal = race::optimal(&self.problem, [&run], None);
        Outcome::new(py, run, optimal)
    }
}

fn is_busy() -> Error {
    Error::new("the solver is in the middle of a step", "Step it from one place at a time")
}
