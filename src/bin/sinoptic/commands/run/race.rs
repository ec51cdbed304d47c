//! Races an experiment's runs side by side, and looks for the optimum.

use std::sync::Arc;
use std::sync::atomic::{AtomicU64, AtomicUsize, Ordering};
use std::time::{Duration, Instant};

use sinoptic::Result;
use sinoptic::app::curve::Curve;
use sinoptic::app::format;
use sinoptic::app::plot::OptimalValue;
use sinoptic::experiment::{Optimum, Problem, Reference, Run, RunSpec, Sample, Status, Warning};
use sinoptic::ndarray::Array2;

use super::checkpoint::Checkpoint;
use super::progress::Progress;
use crate::system::{cores, interrupt, terminal};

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

/// A race that has ended.
pub struct RaceResult {
    pub problem: Arc<Problem>,
    pub runs: Vec<RunResult>,
    pub optimal: Option<OptimalValue>,
}

enum Job {
    /// `None` if the race was stopped before its turn.
    Run(Option<Box<Result<RunResult>>>),
    Reference(Option<Optimum>),
}

/// A run that fails leaves the others to go on.
///
/// No more than `at_once` of the runs and the reference go side by side. A volume has a checkpoint for each run.
pub fn race(
    problem: &Arc<Problem>,
    specs: &[RunSpec],
    checkpoints: &[Checkpoint],
    effort: Effort,
    at_once: usize,
) -> (Vec<Result<RunResult>>, Option<Optimum>) {
    let settled = (effort == Effort::Full).then(|| solve_reference(problem)).flatten();
    let (mut optimum, solution) = settled.unzip();
    let quick = effort == Effort::Quick && problem.optimum.is_none();

    let progress = Progress::new(specs.len(), !checkpoints.is_empty());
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
                    reference.advance_while(|_| has_time() && !interrupt::is_requested())
                }));
            };
            let entrant = Entrant {
                problem,
                index,
                spec,
                checkpoint: checkpoints.get(index),
                progress: &progress,
            };
            let result = (!interrupt::is_requested())
                .then(|| entrant.run(solution.as_ref(), Curve::new(specs.len())))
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

fn solve_reference(problem: &Arc<Problem>) -> Option<(Optimum, Array2<f32>)> {
    let (mut reference, spinner) =
        (Reference::new(problem)?, terminal::spinner("Finding the optimum"));
    let optimum = reference.advance_while(|optimum| {
        spinner.set_message(format!("Φ* = {:.7e} ± {:.1e}", optimum.objective, optimum.error));
        true
    });
    Some((optimum, reference.image()))
}

struct Entrant<'a> {
    problem: &'a Arc<Problem>,
    index: usize,
    spec: &'a RunSpec,
    checkpoint: Option<&'a Checkpoint>,
    progress: &'a Progress,
}

impl Entrant<'_> {
    /// From its checkpoint, whose samples then go into the curve, or else from the start.
    fn start(&self, curve: &mut Curve) -> Result<Run> {
        let Self { problem, spec, progress, .. } = *self;
        let Some(checkpoint) = self.checkpoint else { return Run::new(problem, spec) };
        match checkpoint.load(problem.model.grid()) {
            Ok(None) => {}
            Err(why) => progress.notice(&format!(
                "{} {why}, so `{}` starts anew.",
                checkpoint.path.display(),
                spec.name
            )),
            Ok(Some((image, mut samples))) => {
                // The run measures its start again.
                let last = samples.pop().unwrap_or_default();
                samples.into_iter().for_each(|sample| curve.push(sample));
                let pass = format::rounded(last.passes);
                progress.notice(&format!(
                    "`{}` resumes from its checkpoint at pass {pass}. Give --fresh to start anew.",
                    spec.name
                ));
                return Run::resume(problem, spec, image, &last);
            }
        }
        Run::new(problem, spec)
    }

    fn run(&self, solution: Option<&Array2<f32>>, mut curve: Curve) -> Result<RunResult> {
        let (spec, mut run) = (self.spec, self.start(&mut curve)?);
        solution.into_iter().for_each(|solution| run.compare_with(solution.view()));
        interrupt::defer();
        let (mut show, mut due) =
            (self.progress.follower(&spec.name, run.progress()), Some(Checkpoint::first_due()));
        let mut is_saved = false;
        while let Some(sample) = run.advance_while(&mut |share| {
            show(share);
            !interrupt::is_requested()
        }) {
            let has_moved = sample.iteration > 0;
            curve.push(sample);
            let is_due = match run.status() {
                Status::Running => due.is_some_and(|due| Instant::now() >= due),
                Status::Interrupted => true,
                // Other runs may yet be stopped, and this one is then not to be repeated.
                Status::Finished => is_saved,
                _ => false,
            };
            if let Some(checkpoint) = self.checkpoint.filter(|_| is_due && has_moved) {
                let saved = checkpoint.save(run.values(), curve.samples().cloned().collect());
                (due, is_saved) = (
                    saved
                        .inspect_err(|fault| {
                            self.progress.notice(&format!("There is no checkpoint: {fault}"))
                        })
                        .ok(),
                    true,
                );
            }
        }
        show(1.0);
        if let Some(error) = run.failure() {
            return Err(error.clone());
        }
        Ok(RunResult {
            index: self.index,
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
}
