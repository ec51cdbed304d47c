//! What a race asks of the workers, and what it does with their answers.

use leptos::prelude::*;
use leptos::task::spawn_local;

use super::entrant::History;
use super::{Entrant, Race};
use crate::browser;
use crate::plot::PASS_SLACK;
use crate::pool::{Failure, Lane, Lease};
use crate::protocol::{Input, Reply, Request, RunOptions, Termination};

/// The frames of all runs together take no more than this.
const HISTORY_BYTES: usize = 128 << 20;
const FRAMES_PER_RUN: (usize, usize) = (3, 240);
/// The reference waits this long, in case a slider is still moving.
const REFERENCE_DELAY_MILLISECONDS: i32 = 150;

impl Race {
    pub(super) fn prepare(self, problem: Input) {
        let mut backstage = self.backstage.write_value();
        // Dropped first, so that the new lease can go to the same worker, which has the caches.
        (backstage.preparation, backstage.search) = (None, None);
        let lease = backstage.preparation.insert(Lease::new(Lane::Race));
        let (revision, prepared) =
            (lease.revision(), lease.call(&Request::Prepare(problem.clone())));
        backstage.problem = Some(problem.clone());
        drop(backstage);
        self.optimum.set(None);
        self.minimiser.set(None);
        self.refusal.set(None);
        spawn_local(async move {
            let is_prepared = match prepared.await {
                Ok(Reply::Problem(scene)) => self.scene.try_set(Some(scene)).is_none(),
                Err(Failure::Lost) => return self.prepare(problem),
                Err(Failure::Refused(reason)) => {
                    self.refusal.set(Some(reason));
                    false
                }
                _ => false,
            };
            browser::sleep(REFERENCE_DELAY_MILLISECONDS).await;
            let ended = self.backstage.try_update_value(|backstage| {
                backstage.preparation.take_if(|lease| lease.revision() == revision)
            });
            match ended.flatten() {
                Some(_) if is_prepared => self.start_search(problem),
                Some(_) => self.wake(),
                None => {}
            }
        });
    }

    /// Asks for more of each run that is behind the demand and not already being computed.
    pub(super) fn feed_workers(self) {
        self.feed_search();
        let (entrants, until) = (self.entrants.get_untracked(), self.demand());
        let pixels = self.experiment.read_untracked().grid().values().max(1);
        let most_frames = (HISTORY_BYTES / 4 / pixels / entrants.len().max(1))
            .clamp(FRAMES_PER_RUN.0, FRAMES_PER_RUN.1);
        let frame_spacing = self.horizon() / FRAMES_PER_RUN.1 as f64;
        let stride = RunOptions {
            until,
            frame_spacing,
            samples_per_pass: self.samples_per_pass.get_value(),
        };
        for entrant in entrants {
            let mut history = entrant.history.write_value();
            let is_ahead = !history.samples.is_empty() && history.frontier() + PASS_SLACK >= until;
            if history.awaits_reply || history.info.termination.is_some() || is_ahead {
                continue;
            }
            let request = if history.lease.is_some() {
                Request::AdvanceRun(stride)
            } else {
                self.start(&entrant, stride)
            };
            let answer = history.lease.get_or_insert_with(|| Lease::new(Lane::Race)).call(&request);
            history.awaits_reply = true;
            drop(history);
            spawn_local(async move {
                let answer = answer.await;
                if !matches!(answer, Err(Failure::Cancelled)) {
                    take_answer(&mut entrant.history.write_value(), answer, most_frames);
                    self.wake();
                }
            });
        }
    }

    /// The first answer is kept short, so that every tile soon has an image.
    fn start(self, entrant: &Entrant, stride: RunOptions) -> Request {
        let runs = vec![entrant.spec.get_untracked()];
        let input = crate::protocol::Input::new(
            &self.experiment.read_untracked(),
            runs,
            &self.files.read_untracked(),
        );
        Request::StartRun(input, RunOptions { until: stride.until.min(1.0), ..stride })
    }
}

fn take_answer(history: &mut History, answer: Result<Reply, Failure>, most_frames: usize) {
    history.awaits_reply = false;
    match answer {
        Ok(Reply::Progress(progress)) => history.take_in(progress, most_frames),
        Err(Failure::Refused(reason)) => history.end(Termination::Failed(reason)),
        Err(Failure::Crashed(cause)) => history
            .end(Termination::Failed(format!("Its worker failed: {cause}. Reset to try again."))),
        // Runs are repeatable, so one that was lost with its worker starts again.
        _ => *history = History::default(),
    }
}
