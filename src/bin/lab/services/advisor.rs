//! Has a worker measure a problem, and propose its weight.

use leptos::prelude::*;
use leptos::task::spawn_local;
use sinoptic::app::protocol::{Input, Reply, Request};
use sinoptic::experiment::advice::{Advice, WeightSearch};

use super::workers::{Failure, Lane, Lease};
use crate::state::document::Document;

#[derive(Clone, Copy, Default)]
pub struct AdvisorJob {
    pub advice: RwSignal<Option<Advice>>,
    pub search: RwSignal<WeightSearch>,
    fault: RwSignal<Option<String>>,
}

impl AdvisorJob {
    /// It holds its worker for as long as the calling component lives.
    pub fn start(document: Document) -> Self {
        let Document { experiment, files, .. } = document;
        let input = Input::new(&experiment.read_untracked(), Vec::new(), &files.read_untracked());
        let (job, lease) = (Self::default(), StoredValue::new(Lease::new(Lane::Background)));
        spawn_local(job.ask(lease, input));
        job
    }

    /// One after the other, so that the search for a weight does not disturb the timings.
    async fn ask(self, lease: StoredValue<Lease>, input: Input) {
        let mut next = Some(Request::Advise(input.clone()));
        while let Some(request) = next {
            let Some(call) = lease.try_with_value(|lease| lease.call(&request)) else { return };
            match call.await {
                Ok(Reply::Advice(advice)) => self.advice.set(Some(advice)),
                Ok(Reply::Weight(search)) => self.search.set(search),
                Err(Failure::Cancelled) => return,
                Err(Failure::Refused(reason)) => return self.fault.set(Some(reason)),
                _ => {
                    return self
                        .fault
                        .set(Some("The worker failed. Try a smaller problem.".into()));
                }
            }
            let search = self.search.try_get_untracked().filter(|search| !search.is_done);
            next = search.map(|search| Request::ProposeWeight(input.clone(), search));
        }
    }

    /// The trials made so far, while weights are being tried.
    pub fn trials(self) -> Option<usize> {
        let is_trying = self.advice.read().is_some() && self.fault.read().is_none();
        Some(self.search.read())
            .filter(|search| is_trying && !search.is_done)
            .map(|search| search.trials.len())
    }

    pub fn status(self) -> String {
        let working = match self.trials() {
            Some(done) => {
                format!("Trying weights: {done} done, of at most {}…", WeightSearch::MOST_TRIALS)
            }
            None if self.advice.read().is_none() => "Measuring the problem…".into(),
            None => "Finished".into(),
        };
        self.fault.get().unwrap_or(working)
    }
}
