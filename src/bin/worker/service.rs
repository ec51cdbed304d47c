//! Answers the page's requests. It works only when asked, and in short slices, so the page can
//! change its mind at any time.

use std::collections::BTreeMap;
use std::sync::Arc;
use std::time::Duration;

use sinoptic::experiment::advice::{advise, propose_weight};
use sinoptic::experiment::{Experiment, Problem, Reference, Run, Status, Workbench};
use sinoptic::ndarray::ArrayView2;
use sinoptic::{Error, Result};
use web_time::Instant;

use crate::files::OpenFiles;
use crate::kept::Kept;
use crate::protocol::{
    Brief, EARLY_PASSES, Ending, Frame, Picture, Progress, Reply, Request, Scene, Stride,
};
use crate::{survey, timing};
use sinoptic::experiment::scan::Importer;
use sinoptic::experiment::sweep::{Sweep, Trial};

const RUN_SLICE: Duration = Duration::from_millis(25);
const REFERENCE_SLICE: Duration = Duration::from_millis(120);

#[derive(Default)]
pub struct Service {
    workbench: Workbench,
    /// A scan stays open while the user changes their answers.
    importer: Kept<Importer>,
    /// A sweep holds the solutions that its trials share.
    sweep: Kept<Sweep>,
    runners: BTreeMap<u32, Runner>,
    references: BTreeMap<u32, (Arc<Problem>, Reference)>,
}

struct Runner {
    problem: Arc<Problem>,
    run: Run,
    /// Of the last sample.
    iteration: Option<u64>,
    /// The passes at the last frame.
    framed: f64,
}

impl Service {
    pub fn answer(&mut self, revision: u32, request: Request) -> Option<Reply> {
        let answer = match request {
            Request::Time(brief) => time(&brief).map(Reply::Timings),
            Request::Prepare(brief) => {
                self.prepare(&brief).map(|(_, problem)| Reply::Scene(scene(&problem)))
            }
            Request::Start(brief, stride) => {
                self.start(revision, &brief).and_then(|()| self.advance(revision, stride))
            }
            Request::Advance(stride) => self.advance(revision, stride),
            Request::Refer(brief) => {
                self.refer(revision, &brief).and_then(|()| self.refine(revision))
            }
            Request::Refine => self.refine(revision),
            Request::Thumbnail(phantom, side) => {
                Ok(Reply::Picture(phantom.render(side, side).view().into()))
            }
            Request::Survey(files, answers) => {
                let open = OpenFiles(&files);
                let importer =
                    self.importer.get(revision, || Importer::open(&files[0].name, &open));
                importer
                    .and_then(|importer| survey::survey(importer, answers, &open))
                    .map(|survey| Reply::Survey(survey.into()))
            }
            Request::Advise(brief) => {
                self.prepare(&brief).map(|(_, problem)| Reply::Advice(advise(&problem)))
            }
            Request::Weigh(brief) => {
                self.prepare(&brief).map(|(_, problem)| Reply::Weight(propose_weight(&problem)))
            }
            Request::Trial(brief, index) => self.trial(revision, &brief, index),
            Request::Forget => {
                self.sweep.forget(revision);
                self.importer.forget(revision);
                self.runners.remove(&revision);
                self.references.remove(&revision);
                return None;
            }
        };
        Some(answer.unwrap_or_else(|error| Reply::Refused(error.to_string())))
    }

    fn prepare(&mut self, brief: &Brief) -> Result<(Experiment, Arc<Problem>)> {
        let experiment = brief.parse()?;
        let problem = self.workbench.prepare(&experiment, &OpenFiles(&brief.files))?;
        Ok((experiment, problem))
    }

    fn start(&mut self, revision: u32, brief: &Brief) -> Result<()> {
        let (experiment, problem) = self.prepare(brief)?;
        let run = Run::new(&problem, experiment.runs.first().ok_or_else(not_started)?)?;
        self.runners.insert(revision, Runner { problem, run, iteration: None, framed: 0.0 });
        Ok(())
    }

    fn advance(&mut self, revision: u32, stride: Stride) -> Result<Reply> {
        Ok(Reply::Progress(
            self.runners.get_mut(&revision).ok_or_else(not_started)?.advance(stride),
        ))
    }

    fn trial(&mut self, revision: u32, brief: &Brief, index: usize) -> Result<Reply> {
        let sweep = self.sweep.get(revision, || Sweep::new(&brief.parse()?))?;
        let mut trial = Trial::new(sweep, index, &mut self.workbench, &OpenFiles(&brief.files));
        while trial.advance() {}
        Ok(Reply::Records(trial.records().to_vec()))
    }

    fn refer(&mut self, revision: u32, brief: &Brief) -> Result<()> {
        let (_, problem) = self.prepare(brief)?;
        let reference = Reference::new(&problem)
            .ok_or_else(|| Error::new("there is no objective", "Show the residual"))?;
        self.references.insert(revision, (problem, reference));
        Ok(())
    }

    fn refine(&mut self, revision: u32) -> Result<Reply> {
        let (problem, reference) = self.references.get_mut(&revision).ok_or_else(not_started)?;
        let started = Instant::now();
        let optimum = reference.advance_while(|_| started.elapsed() < REFERENCE_SLICE);
        Ok(Reply::Optimum(optimum, picture(problem, reference.image().view())))
    }
}

impl Runner {
    fn advance(&mut self, stride: Stride) -> Progress {
        let (started, run) = (Instant::now(), &mut self.run);
        let (mut samples, mut frames) = (Vec::new(), Vec::new());
        run.sample_finely(stride.samples_per_pass);
        while let Some(sample) = run.advance() {
            samples.push(sample.clone());
            // A step of several passes repeats the last iterate's sample, but the image has moved on.
            if self.iteration.replace(sample.iteration) == Some(sample.iteration) {
                continue;
            }
            let has_arrived = sample.passes >= stride.until || run.status() != Status::Running;
            let must_stop = has_arrived || (sample.iteration > 0 && started.elapsed() >= RUN_SLICE);
            if has_arrived
                || sample.passes <= EARLY_PASSES
                || sample.passes - self.framed
                    >= stride.frame_spacing.min(sample.passes / EARLY_PASSES)
            {
                self.framed = sample.passes;
                frames.push(Frame {
                    sample,
                    image: picture(&self.problem, run.image().view()),
                    views: run.last_views(),
                });
            }
            if must_stop {
                break;
            }
        }
        let ending = match run.status() {
            Status::Running => None,
            Status::Diverged { passes } => Some(Ending::Diverged { pass: passes }),
            _ => Some(Ending::Finished),
        };
        let expected_passes = samples
            .last()
            .map(|last| last.passes / run.progress())
            .filter(|passes| passes.is_normal());
        Progress {
            samples,
            frames,
            expected_passes,
            ending,
            notes: run.notes(),
            memory_bytes: run.memory_bytes(),
        }
    }
}

fn time(brief: &Brief) -> Result<String> {
    let experiment = brief.parse()?;
    timing::timings(&experiment, &OpenFiles(&brief.files))
}

fn not_started() -> Error {
    Error::new("the worker has no such run", "Reset the race")
}

fn scene(problem: &Problem) -> Scene {
    Scene {
        truth: problem.truth.as_ref().map(|truth| picture(problem, truth.view())),
        data: problem.data_picture().view().into(),
        views: problem.data.nrows(),
        notices: problem.notices.clone(),
    }
}

fn picture(problem: &Problem, image: ArrayView2<f32>) -> Picture {
    if problem.model.grid().planes == 1 {
        return image.into();
    }
    let mut magnitude = Picture::from(problem.picture(image).view());
    magnitude.parts = image.iter().copied().collect();
    magnitude
}
