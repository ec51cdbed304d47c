//! Has a worker measure a problem, and propose its weight.

use leptos::prelude::*;
use leptos::task::spawn_local;
use sinoptic::app::protocol::{Input, Reply, Request};
use sinoptic::experiment::advice::{Advice, WeightAdvice};

use super::workers::{Failure, Lane, Lease};
use crate::state::document::Document;

#[derive(Clone, Copy, Default)]
pub struct AdvisorJob {
    pub advice: RwSignal<Option<Advice>>,
    /// The inner `None` is for a problem without a weight.
    pub weight: RwSignal<Option<Option<WeightAdvice>>>,
    fault: RwSignal<Option<String>>,
}

impl AdvisorJob {
    /// It holds its worker for as long as the calling component lives.
    pub fn start(document: Document) -> Self {
        let Document { experiment, files, .. } = document;
        let input = Input::new(&experiment.read_untracked(), Vec::new(), &files.read_untracked());
        let (job, lease) = (Self::default(), StoredValue::new(Lease::new(Lane::Background)));
        spawn_local(
            job.ask(lease, [Request::Advise(input.clone()), Request::ProposeWeight(input)]),
        );
        job
    }

    /// One after the other, so that the search for a weight does not disturb the timings.
    async fn ask(self, lease: StoredValue<Lease>, requests: [Request; 2]) {
        for request in requests {
            let Some(call) = lease.try_with_value(|lease| lease.call(&request)) else { return };
            match call.await {
                Ok(Reply::Advice(advice)) => self.advice.set(Some(advice)),
                Ok(Reply::Weight(weight)) => self.weight.set(Some(weight)),
                Err(Failure::Cancelled) => return,
                Err(Failure::Refused(reason)) => return self.fault.set(Some(reason)),
                _ => {
                    return self
                        .fault
                        .set(Some("The worker failed. Try a smaller problem.".into()));
                }
            }
        }
    }

    pub fn status(self) -> String {
        let working = match (&*self.advice.read(), &*self.weight.read()) {
            (None, _) => "Measuring the problem…",
            (_, None) => "Trying weights…",
            _ => "Finished",
        };
        self.fault.get().unwrap_or(working.into())
    }
}
