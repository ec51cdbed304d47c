//! A sweep on all the workers, whose records come in as they are found.

use std::cell::Cell;
use std::rc::Rc;
use std::sync::Arc;

use leptos::prelude::*;
use leptos::task::spawn_local;
use sinoptic::app::protocol::{Input, JobId, Reply, Request};
use sinoptic::app::script;
use sinoptic::experiment::sweep::{Record, Sweep};

use super::workers::{Failure, Lane, Lease, use_full_workers, worker_count};
use crate::state::notices;

#[derive(Clone, Copy, Default)]
pub struct SweepJob {
    pub sweep: RwSignal<Option<Arc<Sweep>>>,
    pub records: RwSignal<Vec<Record>>,
    /// One for each worker that is still at it.
    leases: RwSignal<Vec<Lease>>,
}

impl SweepJob {
    pub fn start(self, sweep: Sweep, input: Input) {
        let (trials, next) = (sweep.trials(), Rc::new(Cell::new(0)));
        self.stop();
        if input.parse().is_ok_and(|experiment| script::is_among(&experiment.runs)) {
            use_full_workers();
        }
        self.records.set(Vec::new());
        self.sweep.set(Some(Arc::new(sweep)));
        let workers = worker_count(Lane::Background).min(trials);
        self.leases.set((0..workers).map(|_| Lease::new(Lane::Background)).collect());
        for job in self.leases.read_untracked().iter().map(Lease::job) {
            spawn_local(self.work(job, input.clone(), next.clone(), trials));
        }
    }

    pub fn stop(self) {
        self.leases.set(Vec::new());
    }

    pub fn is_running(self) -> bool {
        !self.leases.read().is_empty()
    }

    /// Gives one worker the next trial for as long as there are any.
    async fn work(self, job: JobId, input: Input, next: Rc<Cell<usize>>, trials: usize) {
        while next.get() < trials {
            let request = Request::Trial(input.clone(), next.replace(next.get() + 1));
            let call = |leases: &Vec<Lease>| {
                leases.iter().find(|lease| lease.job() == job).map(|lease| lease.call(&request))
            };
            let Some(call) = self.leases.try_with_untracked(call).flatten() else { return };
            match call.await {
                Ok(Reply::Records(records)) => self.records.write().extend(records),
                Err(Failure::Cancelled) => return,
                failure => {
                    if let Err(Failure::Refused(reason)) = failure {
                        notices::error(reason);
                    }
                    return self.stop();
                }
            }
        }
        self.leases.write().retain(|lease| lease.job() != job);
    }

    pub fn status(self) -> String {
        let Some(sweep) = self.sweep.get() else { return String::new() };
        match (self.records.read().len() / sweep.runs().len(), sweep.trials()) {
            (done, trials) if done == trials => "Finished".into(),
            (done, trials) if !self.is_running() => {
                format!("Stopped after {done} of {trials} trials")
            }
            (done, trials) => format!("{done} of {trials} trials"),
        }
    }
}
