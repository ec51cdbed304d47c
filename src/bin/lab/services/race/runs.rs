//! Has a race's runs computed, a little ahead of its cursor.

use leptos::prelude::*;
use leptos::task::spawn_local;
use sinoptic::app::plot::PASS_SLACK;
use sinoptic::app::protocol::{Input, Reply, Request, RunOptions, Termination};

use crate::services::workers::{Failure, Lane, Lease};
use crate::state::race::{LiveRun, Race};

/// The frames of all runs together take no more than this.
const HISTORY_BYTES: usize = 128 << 20;
const FRAMES_PER_RUN: (usize, usize) = (3, 240);

#[derive(Clone, Copy)]
pub struct RunJobs {
    race: Race,
    jobs: StoredValue<Vec<Job>>,
}

struct Job {
    /// See [`LiveRun::attempt`].
    attempt: (u32, u32),
    lease: Lease,
    awaits_reply: bool,
}

impl RunJobs {
    pub fn new(race: Race) -> Self {
        Self { race, jobs: StoredValue::default() }
    }

    /// Frees the workers of the runs that have ended, been restarted or left the race.
    pub fn release_ended(self) {
        let runs = self.race.runs.read_untracked();
        let going =
            || runs.iter().filter(|run| run.history.read_value().info.termination.is_none());
        self.jobs.write_value().retain(|job| going().any(|run| run.attempt() == job.attempt));
    }

    /// Asks for more of each run that is behind and not already being computed.
    pub fn advance(self) {
        self.release_ended();
        let race = self.race;
        let options = RunOptions {
            until: race.passes_wanted(),
            frame_spacing: race.horizon() / FRAMES_PER_RUN.1 as f64,
            samples_per_pass: race.samples_per_pass.get_value(),
        };
        let is_behind = |run: &LiveRun| {
            let history = run.history.read_value();
            history.info.termination.is_none()
                && (history.samples.is_empty() || history.passes() + PASS_SLACK < options.until)
        };
        for run in race.runs.get_untracked().into_iter().filter(is_behind) {
            self.request(run, options);
        }
    }

    fn request(self, run: LiveRun, options: RunOptions) {
        let (attempt, mut jobs) = (run.attempt(), self.jobs.write_value());
        let answer = match jobs.iter_mut().find(|job| job.attempt == attempt) {
            Some(job) if job.awaits_reply => return,
            Some(job) => {
                job.awaits_reply = true;
                job.lease.call(&Request::AdvanceRun(options))
            }
            None => {
                let lease = Lease::new(Lane::Race);
                let answer = lease.call(&self.start(&run, options));
                jobs.push(Job { attempt, lease, awaits_reply: true });
                answer
            }
        };
        spawn_local(async move {
            let answer = answer.await;
            if !matches!(answer, Err(Failure::Cancelled)) && run.attempt() == attempt {
                self.receive(&run, answer);
            }
        });
    }

    /// The first answer is kept short, so that every tile soon has an image.
    fn start(self, run: &LiveRun, options: RunOptions) -> Request {
        let Race { experiment, files, .. } = self.race;
        let runs = vec![run.spec.get_untracked()];
        let input = Input::new(&experiment.read_untracked(), runs, &files.read_untracked());
        Request::StartRun(input, RunOptions { until: options.until.min(1.0), ..options })
    }

    fn receive(self, run: &LiveRun, answer: Result<Reply, Failure>) {
        let attempt = run.attempt();
        if let Some(job) = self.jobs.write_value().iter_mut().find(|job| job.attempt == attempt) {
            job.awaits_reply = false;
        }
        let fail = |reason| run.history.write_value().end(Termination::Failed(reason));
        match answer {
            Ok(Reply::Progress(progress)) => {
                run.history.write_value().record(progress, self.most_frames())
            }
            Err(Failure::Refused(reason)) => fail(reason),
            Err(Failure::Crashed(cause)) => {
                fail(format!("Its worker failed: {cause}. Reset to try again."))
            }
            // Runs are repeatable, so one that was lost with its worker starts again.
            _ => run.restart(),
        }
        self.race.changed.notify();
    }

    fn most_frames(self) -> usize {
        let pixels = self.race.experiment.read_untracked().grid().values().max(1);
        let runs = self.race.runs.read_untracked().len().max(1);
        (HISTORY_BYTES / 4 / pixels / runs).clamp(FRAMES_PER_RUN.0, FRAMES_PER_RUN.1)
    }
}
