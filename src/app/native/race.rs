//! Races an experiment's runs side by side, and looks for the optimum.

use std::sync::Arc;
use std::sync::atomic::{AtomicU64, AtomicUsize, Ordering};
use std::time::{Duration, Instant};

use ndarray::Array2;

use crate::Result;
use crate::app::curve::Curve;
use crate::app::plot::OptimalValue;
use crate::experiment::{Optimum, Problem, Reference, Run, RunSpec, Sample, Status, Warning};

use super::cores;

/// A quick reference gets at least this long, which settles a small problem.
const LEAST_REFERENCE_TIME: Duration = Duration::from_millis(300);

#[derive(Clone, Copy, PartialEq)]
#[cfg_attr(feature = "cli", derive(clap::ValueEnum))]
pub enum Effort {
    /// Not at all: plot the objective itself
    None,
    /// Beside the runs, for as long as the longest of them takes
    Quick,
    /// First, until it settles; curves.csv then has the distance to the solution
    Full,
}

/// A run that has ended.
pub struct RunResult {
    /// Among the experiment's runs.
    pub index: usize,
    pub spec: RunSpec,
    pub samples: Vec<Sample>,
    pub image: Array2<f32>,
    pub status: Status,
    pub notes: Vec<String>,
    /// Those of the notes that are no cause for alarm.
    pub explanations: Vec<String>,
    pub warnings: Vec<Warning>,
    pub memory_bytes: usize,
    pub setup_seconds: f64,
}

impl RunResult {
    /// Of a run as it stands, unless it has failed.
    pub fn new(index: usize, spec: &RunSpec, run: &Run, curve: &Curve) -> Result<Self> {
        if let Some(error) = run.failure() {
            return Err(error.clone());
        }
        Ok(Self {
            index,
            spec: spec.clone(),
            samples: curve.samples().cloned().collect(),
            image: run.image(),
            status: run.status(),
            notes: run.notes(),
            explanations: run.explanations(),
            warnings: run.warnings(),
            memory_bytes: run.memory_bytes(),
            setup_seconds: run.setup_seconds(),
        })
    }
}

/// Φ*, from what a reference has found, what the problem states and what the runs have reached.
pub fn optimal<'a>(
    problem: &Problem,
    runs: impl IntoIterator<Item = &'a RunResult>,
    found: Option<Optimum>,
) -> Option<OptimalValue> {
    let objectives =
        runs.into_iter().flat_map(|run| &run.samples).filter_map(|sample| sample.objective);
    OptimalValue::new(found, problem.optimum, objectives.fold(f64::INFINITY, f64::min))
}

/// Steps the runs of a race, and shows their progress in its own way.
pub trait Steward: Sync {
    /// Whether the user has asked for an end.
    fn is_stopped(&self) -> bool;

    /// Lets the reference settle, before any run starts.
    fn settle(&self, reference: &mut Reference) -> Optimum;

    /// One run to its end, measured against x* if that is given.
    fn run(&self, index: usize, solution: Option<&Array2<f32>>, curve: Curve) -> Result<RunResult>;
}

enum Job {
    /// `None` if the race was stopped before its turn.
    Run(Option<Box<Result<RunResult>>>),
    Reference(Option<Optimum>),
}

/// A run that fails leaves the others to go on.
///
/// No more than `at_once` of the runs and the reference go side by side.
pub fn race(
    problem: &Arc<Problem>,
    specs: &[RunSpec],
    steward: &dyn Steward,
    effort: Effort,
    at_once: usize,
) -> (Vec<Result<RunResult>>, Option<Optimum>) {
    let reference = (effort == Effort::Full).then(|| Reference::new(problem)).flatten();
    let settled =
        reference.map(|mut reference| (steward.settle(&mut reference), reference.image()));
    let (mut optimum, solution) = settled.unzip();
    let quick = effort == Effort::Quick && problem.optimum.is_none();

    let (racing, longest_ms) =
        (AtomicUsize::new(specs.len()), AtomicU64::new(LEAST_REFERENCE_TIME.as_millis() as u64));
    let jobs = cores::map(
        specs.len() + usize::from(quick),
        at_once,
        || (),
        |(), index| {
            let began = Instant::now();
            let Some(spec) = specs.get(index) else {
                let has_time = || {
                    racing.load(Ordering::Acquire) > 0
                        || began.elapsed().as_millis() < longest_ms.load(Ordering::Relaxed).into()
                };
                return Job::Reference(Reference::new(problem).map(|mut reference| {
                    reference.advance_while(|_| has_time() && !steward.is_stopped())
                }));
            };
            let result = (!steward.is_stopped())
                .then(|| steward.run(index, solution.as_ref(), Curve::new(specs.len())))
                .map(|result| result.map_err(|error| error.at(format!("run `{}`", spec.name))));
            longest_ms.fetch_max(began.elapsed().as_millis() as u64, Ordering::Relaxed);
            racing.fetch_sub(1, Ordering::Release);
            Job::Run(result.map(Box::new))
        },
    );
    let mut runs = Vec::new();
    for job in jobs {
        match job {
            Job::Run(result) => runs.extend(result.map(|result| *result)),
            Job::Reference(found) => optimum = found,
        }
    }
    (runs, optimum)
}

/// Each run's last image, and what the user should know about them.
pub fn in_turn(
    problem: &Arc<Problem>,
    specs: &[RunSpec],
    go_on: &dyn Fn() -> bool,
) -> Result<(Vec<Array2<f32>>, Vec<String>)> {
    let (mut images, mut notices) = (Vec::new(), problem.notices.clone());
    for spec in specs {
        let mut run = Run::new(problem, spec)?;
        while run.advance_while(&mut |_| go_on()).is_some() {}
        if let Some(error) = run.failure() {
            return Err(error.clone());
        }
        if let Status::Diverged { passes } = run.status() {
            notices.push(format!("{} diverged at pass {passes:.0}.", spec.name));
        }
        notices.extend(run.warnings().iter().map(|warning| format!("`{}`: {warning}", spec.name)));
        images.push(run.image());
    }
    Ok((images, notices))
}
