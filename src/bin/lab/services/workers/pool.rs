//! The workers' queues, and what becomes of their jobs when one fails.

use std::cell::RefCell;
use std::collections::VecDeque;

use js_sys::Function;
use sinoptic::app::protocol::{self, Encoded, JobId, Request};
use wasm_bindgen::prelude::*;

use super::connection::Connection;
use crate::state::notices;

thread_local! {
    static POOL: RefCell<Pool> = RefCell::new(Pool::new());
}

/// Why a request got no answer.
#[derive(Clone, PartialEq)]
pub enum Failure {
    /// The input cannot be used: the cause and the remedy.
    Refused(String),
    /// The worker failed over this request, or never started.
    Crashed(String),
    /// The worker failed over another request, and took this lease's state with it.
    Lost,
    /// The lease has ended.
    Cancelled,
}

/// Which workers may take a lease. Slow background work has its own, so that it delays no race.
#[derive(Clone, Copy, PartialEq)]
pub enum Lane {
    Race,
    Reference,
    Background,
}

pub struct Call {
    pub job: JobId,
    pub message: Encoded,
    /// Resolves the caller's promise: with the answer, or with nothing once `Job::failure` is set.
    pub answer: Function,
}

/// What the pool knows of a lease.
pub struct Job {
    id: JobId,
    /// Whether the worker may hold state for it.
    started: bool,
    pub failure: Option<Failure>,
}

/// A worker, which starts when it is first needed, and its queue.
pub struct Slot {
    index: usize,
    lane: Lane,
    reads_files: bool,
    /// Whether it takes new leases.
    in_service: bool,
    connection: Option<Connection>,
    jobs: Vec<Job>,
    waiting: VecDeque<Call>,
    working_on: Option<Call>,
}

struct Pool {
    slots: Vec<Slot>,
    last_job: JobId,
}

impl Pool {
    fn new() -> Self {
        let cores = leptos::prelude::window().navigator().hardware_concurrency() as usize;
        let count = cores.saturating_sub(2).clamp(2, 6);
        let lanes = [vec![Lane::Race; count], vec![Lane::Reference], vec![Lane::Background; count]]
            .concat();
        let kinds = [false, true]
            .into_iter()
            .flat_map(|reads_files| lanes.iter().map(move |&lane| (lane, reads_files)));
        let slot = |(index, (lane, reads_files)): (usize, (Lane, bool))| Slot {
            index,
            lane,
            reads_files,
            in_service: !reads_files,
            connection: None,
            jobs: Vec::new(),
            waiting: VecDeque::new(),
            working_on: None,
        };
        Self { slots: kinds.enumerate().map(slot).collect(), last_job: 0 }
    }
}

pub fn with_slot<T>(index: usize, action: impl FnOnce(&mut Slot) -> T) -> T {
    POOL.with_borrow_mut(|pool| action(&mut pool.slots[index]))
}

/// From now on leases go to the workers that read files, which are a larger download.
/// The others end when their jobs have.
pub fn expect_files() {
    POOL.with_borrow_mut(|pool| {
        for slot in &mut pool.slots {
            slot.in_service = slot.reads_files;
            slot.retire_if_idle();
        }
    })
}

/// How many workers a lane has.
pub fn worker_count(lane: Lane) -> usize {
    POOL.with_borrow(|pool| pool.slots.iter().filter(|slot| slot.serves(lane)).count())
}

/// Gives a new job to the least busy worker of a lane, and returns that worker's slot.
pub fn assign(lane: Lane) -> (usize, JobId) {
    POOL.with_borrow_mut(|pool| {
        pool.last_job += 1;
        let slots = pool.slots.iter_mut().filter(|slot| slot.serves(lane));
        let slot = slots.min_by_key(|slot| slot.jobs.len()).unwrap_throw();
        slot.jobs.push(Job { id: pool.last_job, started: false, failure: None });
        (slot.index, pool.last_job)
    })
}

impl Call {
    fn resolve(self, answer: &JsValue) {
        let _ = self.answer.call1(&JsValue::NULL, answer);
    }
}

impl Slot {
    pub fn job(&mut self, id: JobId) -> Option<&mut Job> {
        self.jobs.iter_mut().find(|job| job.id == id)
    }

    fn serves(&self, lane: Lane) -> bool {
        self.in_service && self.lane == lane
    }

    fn retire_if_idle(&mut self) {
        if !self.in_service && self.jobs.is_empty() {
            self.replace();
        }
    }

    fn is_working_on(&self, id: JobId) -> bool {
        self.working_on.as_ref().is_some_and(|call| call.job == id)
    }

    pub fn enqueue(&mut self, call: Call) {
        self.waiting.push_back(call);
        self.dispatch();
    }

    /// Turns away the calls of leases that have ended or failed, and hands the worker the next one.
    fn dispatch(&mut self) {
        for call in std::mem::take(&mut self.waiting) {
            match self.job(call.job) {
                Some(Job { failure: None, .. }) => self.waiting.push_back(call),
                _ => call.resolve(&JsValue::UNDEFINED),
            }
        }
        if self.waiting.is_empty() || self.working_on.is_some() {
            return;
        }
        let Some(connection) = &self.connection else { return self.connect() };
        if let Some(call) = connection.ready.then(|| self.waiting.pop_front()).flatten() {
            connection.send(&call.message);
            if let Some(job) = self.job(call.job) {
                job.started = true;
            }
            self.working_on = Some(call);
        }
    }

    fn connect(&mut self) {
        let index = self.index;
        self.connection = Connection::open(
            if self.reads_files { "file-worker" } else { "worker" },
            move |message| with_slot(index, |slot| slot.receive(message)),
            move |cause| with_slot(index, |slot| slot.fail(cause)),
        );
        if self.connection.is_none() {
            self.fail("the browser would not start it");
        }
    }

    fn receive(&mut self, message: &JsValue) {
        let Some(connection) = &mut self.connection else { return };
        if !connection.ready {
            if *message != protocol::handshake() {
                return self.fail("it is from another release of the page, kept by a cache");
            }
            connection.ready = true;
        } else if let Some(panic) = message.as_string() {
            return self.fail(&panic);
        } else if let Some(call) = self.working_on.take() {
            call.resolve(message);
        }
        self.dispatch();
    }

    /// Ends a lease, and returns whether the worker is still busy with it.
    pub fn release(&mut self, id: JobId) -> bool {
        if self.job(id).is_some_and(|job| job.started)
            && let Some(connection) = &self.connection
        {
            connection.send(&protocol::encode(&(id, Request::Release)));
        }
        self.jobs.retain(|job| job.id != id);
        self.retire_if_idle();
        self.dispatch();
        self.is_working_on(id)
    }

    /// Stops a worker that is still busy with an ended lease, unless that would cost another its progress.
    pub fn abandon(&mut self, id: JobId) {
        if self.is_working_on(id) && !self.jobs.iter().any(|job| job.started) {
            self.replace();
        }
    }

    fn fail(&mut self, cause: &str) {
        let had_started = self.connection.as_ref().is_some_and(|connection| connection.ready);
        let culprit = self.working_on.as_ref().map(|call| call.job);
        for job in self.jobs.iter_mut().filter(|job| job.failure.is_none()) {
            if !had_started || culprit == Some(job.id) {
                job.failure = Some(Failure::Crashed(cause.into()));
            } else if job.started {
                job.failure = Some(Failure::Lost);
            }
        }
        notices::error(if had_started {
            format!(
                "A worker failed ({cause}) and was replaced. If it ran out of memory, try a smaller image."
            )
        } else {
            format!("A worker could not start: {cause}. Reload the page.")
        });
        self.replace();
    }

    fn replace(&mut self) {
        self.connection = None;
        if let Some(call) = self.working_on.take() {
            call.resolve(&JsValue::UNDEFINED);
        }
        self.dispatch();
    }
}
