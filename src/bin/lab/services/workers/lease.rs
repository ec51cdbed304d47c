//! A share in one worker, for one job.

use js_sys::Promise;
use sinoptic::app::protocol::{self, JobId, Reply, Request};
use wasm_bindgen_futures::JsFuture;

use super::pool::{Call, Failure, assign, with_slot};
use super::turns::Lane;
use crate::browser;

/// A worker that is this long over a request which nobody waits for is replaced.
const ABANDON_AFTER_MILLISECONDS: i32 = 1000;

/// The worker keeps the state of its job. Dropping it cancels its work.
pub struct Lease {
    slot: usize,
    /// Never used twice, so no answer to an ended lease can reach a later one.
    job: JobId,
}

impl Lease {
    pub fn new(lane: Lane) -> Self {
        let (slot, job) = assign(lane);
        Self { slot, job }
    }

    pub fn job(&self) -> JobId {
        self.job
    }

    /// Sends a request. The answer does not borrow the lease, so the lease can end while it is awaited.
    pub fn call(&self, request: &Request) -> impl Future<Output = Result<Reply, Failure>> + use<> {
        let Self { slot, job } = *self;
        let message = protocol::encode(&(job, request));
        let answered = Promise::new(&mut |answer, _| {
            let call =
                Call { job, message: message.clone(), answer, since: browser::now_seconds() };
            with_slot(slot, |slot| slot.enqueue(call));
        });
        async move {
            let answer = JsFuture::from(answered).await.unwrap_or_default();
            let failure = with_slot(slot, |slot| slot.job(job).map(|job| job.failure.clone()));
            match failure.unwrap_or(Some(Failure::Cancelled)) {
                Some(failure) => Err(failure),
                None => match protocol::decode(&answer) {
                    Some(Reply::Refused(reason)) => Err(Failure::Refused(reason)),
                    Some(reply) => Ok(reply),
                    None => Err(Failure::Crashed("its answer could not be read".into())),
                },
            }
        }
    }
}

impl Drop for Lease {
    fn drop(&mut self) {
        let Self { slot, job } = *self;
        if with_slot(slot, |slot| slot.release(job)) {
            leptos::task::spawn_local(async move {
                browser::sleep(ABANDON_AFTER_MILLISECONDS).await;
                with_slot(slot, |slot| slot.abandon(job));
            });
        }
    }
}
