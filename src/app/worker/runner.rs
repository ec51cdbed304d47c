//! Steps one run for a slice of time, and picks the frames that the page gets.

use std::sync::Arc;
use std::time::Duration;

use web_time::Instant;

use super::pictures::picture;
use super::volumes::Volumes;
use crate::Result;
use crate::app::protocol::{
    EARLY_PASSES, Frame, Look, Mosaic, Progress, Reply, RunInfo, RunOptions, Termination,
    VolumeFile,
};
use crate::experiment::{Experiment, Problem, Run, RunSpec, Status};

const TIME_SLICE: Duration = Duration::from_millis(25);

pub struct Runner {
    problem: Arc<Problem>,
    run: Run,
    /// Of the last sample.
    iteration: Option<u64>,
    /// The passes at the last frame.
    last_frame: f64,
    volumes: Option<Volumes>,
}

impl Runner {
    pub fn new(problem: Arc<Problem>, experiment: &Experiment, spec: &RunSpec) -> Result<Self> {
        let volumes =
            Mosaic::of(experiment).map(|mosaic| Volumes::new(mosaic, experiment.image.unit));
        let run = Run::new(&problem, spec)?;
        Ok(Self { problem, run, iteration: None, last_frame: 0.0, volumes })
    }

    /// A volume's frame of this iteration, or with none its truth.
    fn volume(&self, iteration: Option<u64>) -> Option<(&Volumes, &[f32])> {
        let volumes = self.volumes.as_ref()?;
        let truth = || self.problem.truth.as_ref()?.as_slice();
        Some((volumes, iteration.map_or_else(truth, |iteration| volumes.at(iteration))?))
    }

    pub fn look(&self, iteration: u64, look: Look, with_truth: bool) -> Option<Reply> {
        let show =
            |iteration| self.volume(iteration).map(|(volumes, values)| volumes.show(values, look));
        Some(Reply::Looked {
            image: show(Some(iteration))?,
            truth: with_truth.then(|| show(None)).flatten(),
        })
    }

    pub fn save(&self, iteration: Option<u64>, file: VolumeFile) -> Option<Reply> {
        self.volume(iteration).map(|(volumes, values)| volumes.save(values, file))
    }

    pub fn advance(&mut self, options: RunOptions) -> Result<Progress> {
        let (started, run) = (Instant::now(), &mut self.run);
        let (mut samples, mut frames) = (Vec::new(), Vec::new());
        run.sample_finely(options.samples_per_pass);
        while let Some(sample) = run.advance() {
            samples.push(sample.clone());
            // A step of several passes repeats the last iterate's sample, but the image has moved on.
            if self.iteration.replace(sample.iteration) == Some(sample.iteration) {
                continue;
            }
            let is_done = sample.passes >= options.until || run.status() != Status::Running;
            let must_stop = is_done || (sample.iteration > 0 && started.elapsed() >= TIME_SLICE);
            if is_done
                || sample.passes <= EARLY_PASSES
                || sample.passes - self.last_frame
                    >= options.frame_spacing.min(sample.passes / EARLY_PASSES)
            {
                self.last_frame = sample.passes;
                let image = match &mut self.volumes {
                    Some(volumes) => {
                        volumes.keep(&sample, run.values());
                        volumes.show(run.values(), options.look)
                    }
                    None => picture(&self.problem, run.image().view()),
                };
                let look = self.volumes.as_ref().map(|_| options.look);
                frames.push(Frame { sample, image, look, views: run.last_views() });
            }
            if must_stop {
                break;
            }
        }
        if let Some(error) = run.failure() {
            return Err(error.clone());
        }
        let termination = match run.status() {
            Status::Running => None,
            Status::Diverged { passes } => Some(Termination::Diverged { pass: passes }),
            _ => Some(Termination::Finished),
        };
        let expected_passes = samples
            .last()
            .map(|last| last.passes / run.progress())
            .filter(|passes| passes.is_normal());
        let (notes, memory_bytes) = (run.notes(), run.memory_bytes());
        let warnings = if termination.is_some() { run.warnings() } else { Vec::new() };
        let info = RunInfo { expected_passes, termination, notes, warnings, memory_bytes };
        Ok(Progress { samples, frames, kept: self.volumes.as_ref().map(Volumes::iterations), info })
    }
}
