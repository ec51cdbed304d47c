//! Steps one run for a slice of time, and picks the frames that the page gets.

use std::sync::Arc;
use std::time::Duration;

use web_time::Instant;

use super::pictures::picture;
use crate::Result;
use crate::app::protocol::{EARLY_PASSES, Frame, Progress, RunInfo, RunOptions, Termination};
use crate::experiment::{Problem, Run, RunSpec, Status};

const TIME_SLICE: Duration = Duration::from_millis(25);

pub struct Runner {
    problem: Arc<Problem>,
    run: Run,
    /// Of the last sample.
    iteration: Option<u64>,
    /// The passes at the last frame.
    last_frame: f64,
}

impl Runner {
    pub fn new(problem: Arc<Problem>, spec: &RunSpec) -> Result<Self> {
        let run = Run::new(&problem, spec)?;
        Ok(Self { problem, run, iteration: None, last_frame: 0.0 })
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
        Ok(Progress { samples, frames, info })
    }
}
