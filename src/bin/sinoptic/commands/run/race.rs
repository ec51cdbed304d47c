//! A race at the terminal: with progress bars, checkpoints and Ctrl-C.

use std::sync::{Arc, OnceLock};
use std::time::Instant;

use sinoptic::Result;
use sinoptic::app::curve::Curve;
use sinoptic::app::format;
use sinoptic::app::native::race::{self, Effort, RunResult, Steward};
use sinoptic::app::plot::OptimalValue;
use sinoptic::experiment::{Optimum, Problem, Reference, Run, RunSpec, Status};
use sinoptic::ndarray::Array2;

use super::checkpoint::Checkpoint;
use super::progress::Progress;
use crate::system::{interrupt, terminal};

/// A race that has ended.
pub struct RaceResult {
    pub problem: Arc<Problem>,
    pub runs: Vec<RunResult>,
    pub optimal: Option<OptimalValue>,
}

/// See [`race::race`]. A volume has a checkpoint for each run.
pub fn race(
    problem: &Arc<Problem>,
    specs: &[RunSpec],
    checkpoints: &[Checkpoint],
    effort: Effort,
    at_once: usize,
) -> (Vec<Result<RunResult>>, Option<Optimum>) {
    let steward = AtTerminal { problem, specs, checkpoints, progress: OnceLock::new() };
    race::race(problem, specs, &steward, effort, at_once)
}

struct AtTerminal<'a> {
    problem: &'a Arc<Problem>,
    specs: &'a [RunSpec],
    checkpoints: &'a [Checkpoint],
    /// It appears once the reference has settled.
    progress: OnceLock<Progress>,
}

impl Steward for AtTerminal<'_> {
    fn is_stopped(&self) -> bool {
        interrupt::is_requested()
    }

    fn settle(&self, reference: &mut Reference) -> Optimum {
        let spinner = terminal::spinner("Finding the optimum");
        reference.advance_while(|optimum| {
            spinner.set_message(format!("Φ* = {:.7e} ± {:.1e}", optimum.objective, optimum.error));
            true
        })
    }

    fn run(&self, index: usize, solution: Option<&Array2<f32>>, curve: Curve) -> Result<RunResult> {
        let Self { problem, specs, checkpoints, .. } = *self;
        let progress =
            self.progress.get_or_init(|| Progress::new(specs.len(), !checkpoints.is_empty()));
        let (spec, checkpoint) = (&specs[index], checkpoints.get(index));
        Entrant { problem, index, spec, checkpoint, progress }.run(solution, curve)
    }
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
        RunResult::new(self.index, spec, &run, &curve)
    }
}
