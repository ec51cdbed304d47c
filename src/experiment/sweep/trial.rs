//! One trial of a sweep: the solution first, then each run until it is near enough.

use std::sync::{Arc, PoisonError};

use ndarray::Array2;

use super::grid::{Solution, Solved, Sweep};
use super::table::{Ending, Record};
use crate::experiment::file::{Experiment, Measure, RunSpec, Start};
use crate::experiment::files::Files;
use crate::experiment::prepare::{Problem, Workbench};
use crate::experiment::run::{Optimum, Reference, Run, Status};
use crate::{Error, Result};

/// The solutions that are kept hold at most this many pixels, and there are at most this many.
const KEPT_PIXELS: usize = 1 << 24;
const KEPT_SOLUTIONS: usize = 256;

/// A trial in progress. It works in short steps, so that its caller stays responsive.
pub struct Trial {
    index: usize,
    measure: Measure,
    target: f64,
    records: Vec<Record>,
    /// Gone once the trial has ended.
    work: Option<Work>,
}

struct Work {
    problem: Arc<Problem>,
    runs: Vec<RunSpec>,
    /// The experiment without what the solution does not depend on.
    identity: Experiment,
    solved: Solved,
    stage: Stage,
}

enum Stage {
    Solving(Box<Reference>),
    Racing(Arc<Solution>, Option<Box<Racer>>),
}

struct Racer {
    run: Run,
    /// Φ at the default start, once it is known.
    initial: Option<f64>,
    record: Record,
}

impl Trial {
    /// Prepares trial `index`. A combination of values that cannot be run gives records that say why.
    pub fn new(sweep: &Sweep, index: usize, workbench: &mut Workbench, files: &dyn Files) -> Self {
        let (measure, target) = (sweep.spec.measure, sweep.spec.target);
        let (work, records) = match Work::new(sweep, index, workbench, files) {
            Ok(work) => (Some(work), Vec::new()),
            Err(error) => (
                None,
                (0..sweep.runs().len()).map(|run| Record::refused(index, run, &error)).collect(),
            ),
        };
        Self { index, measure, target, records, work }
    }

    /// Works for a few passes at most, and says whether there is more to do.
    pub fn advance(&mut self) -> bool {
        let Some(work) = &mut self.work else { return false };
        let Some(spec) = work.runs.get(self.records.len()) else {
            self.work = None;
            return false;
        };
        match &mut work.stage {
            Stage::Solving(reference) => {
                let optimum = reference.advance();
                if let Some(error) = reference.failure() {
                    self.records.push(Record::refused(self.index, self.records.len(), error));
                } else if let Optimum { objective, error, settled: true, .. } = optimum {
                    let image = (self.measure == Measure::Distance).then(|| reference.image());
                    work.keep(Arc::new(Solution { objective, error, image }));
                }
            }
            Stage::Racing(solution, idle @ None) => {
                let record = Record::new(self.index, self.records.len());
                match Racer::new(&work.problem, spec, solution, record) {
                    Ok(racer) => *idle = Some(Box::new(racer)),
                    Err(error) => {
                        self.records.push(Record::refused(self.index, self.records.len(), &error))
                    }
                }
            }
            Stage::Racing(solution, busy) => {
                let ended =
                    busy.take_if(|racer| !racer.advance(solution, self.measure, self.target));
                self.records.extend(ended.map(|racer| racer.record));
            }
        }
        true
    }

    /// One record for each run that has ended.
    pub fn records(&self) -> &[Record] {
        &self.records
    }
}

impl Work {
    fn new(
        sweep: &Sweep,
        index: usize,
        workbench: &mut Workbench,
        files: &dyn Files,
    ) -> Result<Self> {
        let experiment = sweep.experiment(index)?;
        let problem = workbench.prepare(&experiment, files)?;
        let seed = if experiment.draws_on_seed() { experiment.seed } else { sweep.base.seed };
        let identity = Experiment { seed, runs: Vec::new(), ..experiment };

        let stated = problem.optimum.filter(|_| sweep.spec.measure == Measure::Objective);
        let known = stated
            .map(|objective| Arc::new(Solution { objective, error: 0.0, image: None }))
            .or_else(|| {
                let solved = sweep.solved.lock().unwrap_or_else(PoisonError::into_inner);
                solved
                    .iter()
                    .find(|(other, _)| *other == identity)
                    .map(|(_, solution)| solution.clone())
            });
        let stage = match known {
            Some(solution) => Stage::Racing(solution, None),
            None => {
                let none = || {
                    Error::new(
                        "no optimum can be found for this problem",
                        "Choose another regulariser",
                    )
                };
                // The solution must not depend on which of the trials that share it came first.
                Stage::Solving(Box::new(Reference::seeded(&problem.model, seed).ok_or_else(none)?))
            }
        };
        Ok(Self { problem, runs: experiment.runs, identity, solved: sweep.solved.clone(), stage })
    }

    fn keep(&mut self, solution: Arc<Solution>) {
        let mut solved = self.solved.lock().unwrap_or_else(PoisonError::into_inner);
        solved.push_front((self.identity.clone(), solution.clone()));
        solved.truncate(
            (KEPT_PIXELS / solution.image.as_ref().map_or(1, Array2::len)).clamp(1, KEPT_SOLUTIONS),
        );
        self.stage = Stage::Racing(solution, None);
    }
}

impl Racer {
    fn new(
        problem: &Arc<Problem>,
        spec: &RunSpec,
        solution: &Solution,
        record: Record,
    ) -> Result<Self> {
        // A better start must not make the target harder.
        let initial = match spec.start {
            Start::Default => None,
            _ => Run::new(problem, &RunSpec { start: Start::Default, ..spec.clone() })?
                .advance()
                .and_then(|start| start.objective),
        };
        let mut run = Run::new(problem, spec)?;
        solution.image.iter().for_each(|image| run.compare_with(image.view()));
        Ok(Self { run, initial, record })
    }

    /// Takes one sample, and says whether the run goes on.
    fn advance(&mut self, solution: &Solution, measure: Measure, target: f64) -> bool {
        let record = &mut self.record;
        let Some(sample) = self.run.advance() else {
            match self.run.failure() {
                Some(error) => *record = Record::refused(record.trial, record.run, error),
                None if self.run.status() == Status::Finished => record.ending = Ending::Limit,
                None => record.ending = Ending::Diverged,
            }
            return false;
        };
        self.initial = self.initial.or(sample.objective).filter(|initial| initial.is_finite());
        let range =
            self.initial.map(|initial| (initial - solution.objective).max(f64::MIN_POSITIVE));
        let error = match measure {
            Measure::Objective => sample
                .objective
                .zip(range)
                .map(|(value, range)| (value - solution.objective) / range),
            Measure::Distance => sample.distance,
        };
        if range
            .is_some_and(|range| measure == Measure::Objective && solution.error > target * range)
            && record.note.is_empty()
        {
            record.note = "The optimum is not known as precisely as the target.".into();
        }
        let finite = |value: Option<f64>| value.filter(|value| value.is_finite());
        (record.passes, record.iterations, record.seconds) =
            (sample.passes, sample.iteration, sample.seconds);
        (record.error, record.objective, record.psnr) =
            (finite(error), finite(sample.objective), finite(sample.psnr));
        if error.is_some_and(|error| error <= target) {
            record.ending = Ending::Reached;
        }
        record.ending != Ending::Reached
    }
}
