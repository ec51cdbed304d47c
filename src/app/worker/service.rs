//! Answers the page's requests. It works only when asked, and in short slices, so the page can
//! change its mind at any time.

use std::collections::BTreeMap;
use std::sync::Arc;
use std::time::Duration;

use web_time::Instant;

use super::cache::Cache;
use super::choice::choose_scan;
use super::files::OpenFiles;
use super::pictures::{picture, summary};
use super::runner::Runner;
use super::scan;
use super::volumes::HISTORY_BYTES;
use crate::app::protocol::{Input, JobId, Look, Mosaic, OpenFile, Reply, Request, RunOptions};
use crate::app::timing::timings;
use crate::experiment::advice::{self, advise};
use crate::experiment::scan::{Answers, Importer};
use crate::experiment::sweep::{Sweep, Trial};
use crate::experiment::{Experiment, Files, Footprint, Problem, Reference, RunSpec, Workbench};
use crate::solver::script::link_interpreter;
use crate::{Error, Result};

const REFERENCE_TIME_SLICE: Duration = Duration::from_millis(120);
/// WebAssembly has 4 GiB, of which the allocator wastes some.
const MEMORY: u64 = 3_800_000_000;

/// One that is not full is linked without the parsers, the import and the interpreter, and so loads sooner.
#[derive(Default)]
pub struct Service<const IS_FULL: bool = true> {
    workbench: Workbench,
    importer: Cache<scan::OpenScan>,
    /// A sweep holds the solutions that its trials share.
    sweep: Cache<Sweep>,
    runners: BTreeMap<JobId, Runner>,
    references: BTreeMap<JobId, (Arc<Problem>, Reference)>,
    /// The bytes that each run and reference may come to hold.
    claims: BTreeMap<JobId, u64>,
}

impl<const IS_FULL: bool> Service<IS_FULL> {
    pub fn answer(&mut self, job: JobId, request: Request) -> Option<Reply> {
        if IS_FULL {
            link_interpreter();
        }
        let answer = match request {
            Request::Benchmark(input) => Self::benchmark(&input),
            Request::Prepare(input) => self.summarise(&input),
            Request::StartRun(input, options) => self.start_run(job, &input, options),
            Request::AdvanceRun(options) => self.advance_run(job, options),
            Request::Look { iteration, look, with_truth } => self
                .runners
                .get(&job)
                .and_then(|runner| runner.look(iteration, look, with_truth))
                .ok_or_else(not_started),
            Request::Save(iteration, file) => self
                .runners
                .get(&job)
                .and_then(|runner| runner.save(iteration, file))
                .ok_or_else(not_started),
            Request::StartReference(input) => self.start_reference(job, &input),
            Request::AdvanceReference => self.advance_reference(job),
            Request::Thumbnail(phantom, side) => {
                Ok(Reply::Picture(phantom.render(side, side).view().into()))
            }
            Request::ChooseScan(files, names) if IS_FULL => {
                Ok(Reply::Choice(choose_scan(&files, &names)))
            }
            Request::Import(files, answers) if IS_FULL => self.import(job, &files, answers),
            Request::Advise(input) => {
                self.prepare_for_advice(&input).map(|problem| Reply::Advice(advise(&problem)))
            }
            Request::ProposeWeight(input, mut search) => {
                self.prepare_for_advice(&input).map(|problem| {
                    search.advance(&problem);
                    Reply::Weight(search)
                })
            }
            Request::Check(input, exercise, seed) if IS_FULL => input
                .parse()
                .and_then(|experiment| exercise.check(&experiment, seed))
                .map(Reply::Verdict),
            Request::ChooseScan(..) | Request::Import(..) | Request::Check(..) => {
                Err(Error::new("this worker reads no files and runs no scripts", "Reload the page"))
            }
            Request::Trial(input, index) => self.trial(job, &input, index),
            Request::Release => {
                self.sweep.release(job);
                self.importer.release(job);
                self.claims.remove(&job);
                self.runners.remove(&job);
                self.references.remove(&job);
                return None;
            }
        };
        Some(answer.unwrap_or_else(|error| Reply::Refused(error.to_string())))
    }

    /// Starts the opening page's first run while the page is still loading. That leaves its
    /// problem prepared and its code compiled.
    pub fn rehearse(&mut self) {
        let experiment = Experiment::builtin_names().next().map(Experiment::builtin);
        let Some(Ok(experiment)) = experiment else { return };
        let input = Input::new(&experiment, experiment.contenders(), &[]);
        let options = RunOptions {
            until: 1.0,
            frame_spacing: 1.0,
            samples_per_pass: 1,
            look: Look::default(),
        };
        let requests =
            [Request::Prepare(input.clone()), Request::StartRun(input, options), Request::Release];
        for request in requests {
            self.answer(JobId::default(), request);
        }
    }

    fn files(input: &Input) -> Box<dyn Files + '_> {
        if IS_FULL { Box::new(OpenFiles(&input.files)) } else { Box::new(()) }
    }

    fn benchmark(input: &Input) -> Result<Reply> {
        timings(&input.parse()?, &*Self::files(input)).map(Reply::Timings)
    }

    fn prepare(&mut self, input: &Input) -> Result<Arc<Problem>> {
        let (experiment, files) = (input.parse()?, Self::files(input));
        // The runs that are still here belong to the problem that this one replaces.
        Footprint::new(&experiment, &*files).fit(&[], MEMORY)?;
        self.workbench.prepare(&experiment, &*files)
    }

    fn summarise(&mut self, input: &Input) -> Result<Reply> {
        Ok(Reply::Problem(summary(&*self.prepare(input)?, Mosaic::of(&input.parse()?))))
    }

    fn prepare_for_advice(&mut self, input: &Input) -> Result<Arc<Problem>> {
        advice::fit(&input.parse()?, &*Self::files(input), self.available())?;
        self.prepare(input)
    }

    /// Prepares the problem of a run, if there is memory for both.
    fn prepare_for(
        &mut self,
        job: JobId,
        input: &Input,
        experiment: &Experiment,
        run: &RunSpec,
    ) -> Result<Arc<Problem>> {
        let files = Self::files(input);
        let footprint = Footprint::new(experiment, &*files);
        footprint.fit(std::slice::from_ref(run), self.available())?;
        let frames =
            Mosaic::of(experiment).map_or(0, |_| HISTORY_BYTES.max(4 * experiment.grid().values()));
        self.claims.insert(job, footprint.run(run) + frames as u64);
        self.workbench.prepare(experiment, &*files)
    }

    fn available(&self) -> u64 {
        MEMORY.saturating_sub(self.claims.values().sum())
    }

    fn start_run(&mut self, job: JobId, input: &Input, options: RunOptions) -> Result<Reply> {
        let experiment = input.parse()?;
        let spec = experiment.runs.first().ok_or_else(not_started)?;
        let problem = self.prepare_for(job, input, &experiment, spec)?;
        self.runners.insert(job, Runner::new(problem, &experiment, spec)?);
        self.advance_run(job, options)
    }

    fn advance_run(&mut self, job: JobId, options: RunOptions) -> Result<Reply> {
        let runner = self.runners.get_mut(&job).ok_or_else(not_started)?;
        runner.advance(options).map(Reply::Progress)
    }

    fn start_reference(&mut self, job: JobId, input: &Input) -> Result<Reply> {
        let problem = self.prepare_for(job, input, &input.parse()?, &RunSpec::new("auto"))?;
        let reference = Reference::new(&problem)
            .ok_or_else(|| Error::new("there is no objective", "Show the residual"))?;
        self.references.insert(job, (problem, reference));
        self.advance_reference(job)
    }

    fn advance_reference(&mut self, job: JobId) -> Result<Reply> {
        let (problem, reference) = self.references.get_mut(&job).ok_or_else(not_started)?;
        let started = Instant::now();
        let optimum = reference.advance_while(|_| started.elapsed() < REFERENCE_TIME_SLICE);
        let image =
            (problem.model.grid().slices == 1).then(|| picture(problem, reference.image().view()));
        Ok(Reply::Optimum(optimum, image))
    }

    fn import(&mut self, job: JobId, files: &[OpenFile], answers: Answers) -> Result<Reply> {
        let open = OpenFiles(files);
        let importer = self
            .importer
            .get(job, || Importer::open(&files[0].name, &open).map(scan::OpenScan::new))?;
        Ok(Reply::Scan(scan::report(importer, answers, &open)?.into()))
    }

    fn trial(&mut self, job: JobId, input: &Input, index: usize) -> Result<Reply> {
        let available = self.available();
        let sweep = self.sweep.get(job, || {
            let sweep = Sweep::new(&input.parse()?)?;
            sweep.fit(&*Self::files(input), available).map(|_| sweep)
        })?;
        let mut trial = Trial::new(sweep, index, &mut self.workbench, &*Self::files(input));
        while trial.advance() {}
        Ok(Reply::Records(trial.records().to_vec()))
    }
}

fn not_started() -> Error {
    Error::new("the worker has no such run", "Reset the race")
}
