//! Races an experiment's runs side by side, and looks for the optimum.

use std::sync::Arc;
use std::sync::atomic::{AtomicU64, AtomicUsize, Ordering};
use std::time::{Duration, Instant};

use indicatif::ProgressBar;
use sinoptic::Result;
use sinoptic::app::curve::Curve;
use sinoptic::app::plot::OptimalValue;
use sinoptic::experiment::{Optimum, Problem, Reference, Run, RunSpec, Sample, Status, Warning};
use sinoptic::ndarray::Array2;

use crate::system::{cores, terminal};

/// The progress bar's steps for each run.
const TICKS: f64 = 1000.0;
/// A quick reference gets at least this long, which settles a small problem.
const LEAST_REFERENCE_TIME: Duration = Duration::from_millis(300);

#[derive(Clone, Copy, PartialEq, clap::ValueEnum)]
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

/// A race that has ended.
pub struct RaceResult {
    pub problem: Arc<Problem>,
    pub runs: Vec<RunResult>,
    pub optimal: Option<OptimalValue>,
}

enum Job {
    Run(Box<Result<RunResult>>),
    Reference(Option<Optimum>),
}

/// No more than `at_once` of the runs and the reference go side by side.
pub fn race(
    problem: &Arc<Problem>,
    specs: &[RunSpec],
    effort: Effort,
    at_once: usize,
) -> Result<(Vec<RunResult>, Option<Optimum>)> {
    let settled = (effort == Effort::Full).then(|| solve_reference(problem)).flatten();
    let (mut optimum, solution) = settled.unzip();
    let quick = effort == Effort::Quick && problem.optimum.is_none();

    let bar = terminal::progress("Racing", specs.len() as u64 * TICKS as u64);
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
                return Job::Reference(
                    Reference::new(problem)
                        .map(|mut reference| reference.advance_while(|_| has_time())),
                );
            };
            let result =
                run_to_end(problem, spec, solution.as_ref(), Curve::new(specs.len()), &bar);
            longest_ms.fetch_max(began.elapsed().as_millis() as u64, Ordering::Relaxed);
            racing.fetch_sub(1, Ordering::Release);
            Job::Run(Box::new(result))
        },
    );
    let mut runs = Vec::new();
    for job in jobs {
        match job {
            Job::Run(result) => runs.push((*result)?),
            Job::Reference(found) => optimum = found,
        }
    }
    Ok((runs, optimum))
}

fn solve_reference(problem: &Arc<Problem>) -> Option<(Optimum, Array2<f32>)> {
    let (mut reference, spinner) =
        (Reference::new(problem)?, terminal::spinner("Finding the optimum"));
    let optimum = reference.advance_while(|optimum| {
        spinner.set_message(format!("Φ* = {:.7e} ± {:.1e}", optimum.objective, optimum.error));
        true
    });
    Some((optimum, reference.image()))
}

fn run_to_end(
    problem: &Arc<Problem>,
    spec: &RunSpec,
    solution: Option<&Array2<f32>>,
    mut curve: Curve,
    bar: &ProgressBar,
) -> Result<RunResult> {
    let mut run = Run::new(problem, spec)?;
    solution.into_iter().for_each(|solution| run.compare_with(solution.view()));
    let mut ticks = 0;
    while let Some(sample) = run.advance() {
        curve.push(sample);
        let due = ticks.max((run.progress() * TICKS) as u64);
        bar.inc(due - std::mem::replace(&mut ticks, due));
    }
    if let Some(error) = run.failure() {
        return Err(error.clone());
    }
    Ok(RunResult {
        spec: spec.clone(),
        samples: curve.into_samples(),
        image: run.image(),
        status: run.status(),
        notes: run.notes(),
        explanations: run.explanations(),
        warnings: run.warnings(),
        memory_bytes: run.memory_bytes(),
        setup_seconds: run.setup_seconds(),
    })
}
