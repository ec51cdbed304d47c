//! Has a race's runs computed, a little ahead of its cursor.

use leptos::prelude::*;
use leptos::task::spawn_local;
use sinoptic::app::plot::PASS_SLACK;
use sinoptic::app::protocol::{Attached, Input, Reply, Request, RunOptions, Termination};

use crate::browser;
use crate::services::workers::{Failure, Lane, Lease};
use crate::state::race::{Download, LiveRun, Race};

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

    /// Frees the workers of the runs that have ended, been restarted or left the race. Those that
    /// hold a volume's frames stay after its end.
    pub fn release_ended(self) {
        let runs = self.race.runs.read_untracked();
        let is_needed = |run: &&LiveRun| {
            let history = run.history.read_value();
            history.info.termination.is_none()
                || history.frames.iter().any(|frame| frame.look.is_some())
        };
        let going = || runs.iter().filter(is_needed);
        self.jobs.write_value().retain(|job| going().any(|run| run.attempt() == job.attempt));
    }

    /// Asks for more of each run that is behind and not already being computed.
    pub fn advance(self) {
        self.release_ended();
        let race = self.race;
        self.look();
        self.download();
        let options = RunOptions {
            until: race.passes_wanted(),
            frame_spacing: race.horizon() / FRAMES_PER_RUN.1 as f64,
            samples_per_pass: race.samples_per_pass.get_value(),
            look: race.look.get_untracked(),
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

    /// Asks a run's worker something besides its progress, unless it has a request already.
    fn ask(self, run: &LiveRun, request: &Request, take: impl FnOnce(Reply) + 'static) -> bool {
        let (run, attempt, mut jobs) = (run.clone(), run.attempt(), self.jobs.write_value());
        let Some(job) = jobs.iter_mut().find(|job| job.attempt == attempt && !job.awaits_reply)
        else {
            return false;
        };
        job.awaits_reply = true;
        let answer = job.lease.call(request);
        spawn_local(async move {
            match answer.await {
                Err(Failure::Cancelled) => {}
                _ if run.attempt() != attempt => {}
                Ok(reply) => {
                    take(reply);
                    self.resume(attempt);
                }
                failure => {
                    // Its frames cannot be looked at any more.
                    run.history.write_value().frames.iter_mut().for_each(|frame| frame.look = None);
                    self.receive(&run, failure);
                }
            }
        });
        true
    }

    /// Has each volume at the cursor, and the truth, drawn with the present look.
    fn look(self) {
        let (race, look) = (self.race, self.race.look.get_untracked());
        let (cursor, mut with_truth) =
            (untrack(|| race.watch()), race.truth_look.get_value() != look);
        for run in race.runs.get_untracked() {
            let seen = run
                .history
                .read_value()
                .frame_at(cursor)
                .and_then(|frame| Some((frame.sample.iteration, frame.look?)));
            let Some((iteration, own)) = seen else { continue };
            let (history, with_truth) = (run.history.clone(), std::mem::take(&mut with_truth));
            let take = move |reply| {
                let Reply::Looked { image, truth } = reply else { return };
                history.write_value().record_look(iteration, look, image);
                if with_truth {
                    race.truth_look.set_value(look);
                }
                if let Some(truth) = truth {
                    race.problem
                        .write()
                        .iter_mut()
                        .for_each(|problem| problem.truth = Some(truth.clone()));
                }
            };
            if own != look || with_truth {
                self.ask(&run, &Request::Look { iteration, look, with_truth }, take);
            }
        }
    }

    /// Fetches the volumes that were asked for, as they are at the cursor. Those whose worker is busy wait.
    fn download(self) {
        let (runs, cursor) = (self.race.runs.get_untracked(), untrack(|| self.race.watch()));
        self.race.downloads.write_value().retain(|Download { name, run: key, file }| {
            let Some(run) = runs.iter().find(|run| key.is_none_or(|key| key == run.key)) else {
                return false;
            };
            let iteration = key
                .and(run.history.read_value().frame_at(cursor).map(|frame| frame.sample.iteration));
            let name = name.clone();
            !self.ask(run, &Request::Save(iteration, *file), move |reply| {
                if let Reply::File(Attached(bytes)) = reply {
                    browser::blob_of(&bytes).iter().for_each(|blob| browser::download(&name, blob));
                }
            })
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
        self.resume(attempt);
    }

    fn resume(self, attempt: (u32, u32)) {
        if let Some(job) = self.jobs.write_value().iter_mut().find(|job| job.attempt == attempt) {
            job.awaits_reply = false;
        }
        self.race.changed.notify();
    }

    fn most_frames(self) -> usize {
        // A volume's worker thins its frames out.
        if self.race.mosaic.read_untracked().is_some() {
            return FRAMES_PER_RUN.1;
        }
        let pixels = self.race.experiment.read_untracked().grid().values().max(1);
        let runs = self.race.runs.read_untracked().len().max(1);
        (HISTORY_BYTES / 4 / pixels / runs).clamp(FRAMES_PER_RUN.0, FRAMES_PER_RUN.1)
    }
}
