//! Has a race's problem prepared, and then its optimum found by a reference run.

use leptos::prelude::*;
use leptos::task::spawn_local;
use sinoptic::app::protocol::{Input, Look, Reply, Request};

use crate::browser;
use crate::services::workers::{Failure, Lane, Lease};
use crate::state::race::Race;

/// The reference waits this long, in case a slider is still moving.
const REFERENCE_DELAY_MILLISECONDS: i32 = 150;

#[derive(Clone, Copy)]
pub struct ProblemJobs {
    race: Race,
    /// The experiment without its runs.
    input: StoredValue<Option<Input>>,
    stage: StoredValue<Stage>,
}

enum Stage {
    Idle,
    Preparing(Lease),
    /// With what to ask next, unless an answer is awaited.
    Searching(Lease, Option<Request>),
}

impl ProblemJobs {
    pub fn new(race: Race) -> Self {
        Self { race, input: StoredValue::new(None), stage: StoredValue::new(Stage::Idle) }
    }

    pub fn is_for(self, input: &Input) -> bool {
        self.input.read_value().as_ref() == Some(input)
    }

    /// Drops the problem, and prepares no other.
    pub fn abandon(self) {
        self.enter(Stage::Idle);
        self.input.set_value(None);
        self.race.problem.set(None);
        self.race.optimum.set(None);
    }

    pub fn prepare(self, input: Input) {
        let race = self.race;
        // The old lease ends first, so that the new one can go to the same worker, which has the caches.
        self.enter(Stage::Idle);
        let lease = Lease::new(Lane::Race);
        let (job, answer) = (lease.job(), lease.call(&Request::Prepare(input.clone())));
        self.enter(Stage::Preparing(lease));
        self.input.set_value(Some(input.clone()));
        race.optimum.set(None);
        race.minimiser.set(None);
        race.refusal.set(None);
        spawn_local(async move {
            let is_prepared = match answer.await {
                Ok(Reply::Problem(problem)) => {
                    race.truth_look.try_set_value(Look::default());
                    race.problem.try_set(Some(problem)).is_none()
                }
                Err(Failure::Lost) => return self.prepare(input),
                Err(Failure::Refused(reason)) => {
                    race.refusal.set(Some(reason));
                    false
                }
                _ => false,
            };
            browser::sleep(REFERENCE_DELAY_MILLISECONDS).await;
            let is_current =
                |stage: &Stage| matches!(stage, Stage::Preparing(lease) if lease.job() == job);
            if self.stage.try_with_value(is_current) == Some(true) {
                self.enter(if is_prepared && !race.is_large.get_untracked() {
                    let request = Request::StartReference(input);
                    Stage::Searching(Lease::new(Lane::Reference), Some(request))
                } else {
                    Stage::Idle
                });
                race.changed.notify();
            }
        });
    }

    /// Asks for more of the reference run, if that could change what is shown.
    pub fn advance_reference(self) {
        let race = self.race;
        if untrack(|| race.is_optimum_good_enough()) {
            return;
        }
        let Stage::Searching(lease, next) = &mut *self.stage.write_value() else { return };
        let Some(answer) = next.take().map(|request| lease.call(&request)) else { return };
        spawn_local(async move {
            let goes_on = match answer.await {
                Ok(Reply::Optimum(optimum, minimiser)) => {
                    race.minimiser.set(minimiser);
                    race.optimum.set(Some(optimum));
                    !optimum.settled
                }
                Err(Failure::Cancelled) => return,
                _ => false,
            };
            if !goes_on {
                self.enter(Stage::Idle);
            } else if let Stage::Searching(_, next) = &mut *self.stage.write_value() {
                *next = Some(Request::AdvanceReference);
            }
            race.changed.notify();
        });
    }

    fn enter(self, stage: Stage) {
        self.race.reference_pending.set_value(!matches!(stage, Stage::Idle));
        self.stage.set_value(stage);
    }
}
