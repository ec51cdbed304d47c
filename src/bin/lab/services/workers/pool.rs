//! The workers' queues, and what becomes of their jobs when one fails.

use std::cell::RefCell;
use std::collections::VecDeque;

use js_sys::Function;
use sinoptic::app::protocol::{self, Encoded, JobId, Request};
use wasm_bindgen::prelude::*;

use super::connection::Connection;
use super::turns::{IDLE_MILLISECONDS, Lane};
use crate::browser;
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

pub struct Call {
    pub job: JobId,
    pub message: Encoded,
    /// Resolves the caller's promise: with the answer, or with nothing once `Job::failure` is set.
    pub answer: Function,
    /// When it was made, and once it is sent, when that was. In seconds.
    pub since: f64,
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
    is_full: bool,
    /// Whether it takes new leases.
    in_service: bool,
    connection: Option<Connection>,
    jobs: Vec<Job>,
    waiting: VecDeque<Call>,
    working_on: Option<Call>,
    /// The seconds that its last answer took.
    last_turn: f64,
}

struct Pool {
    slots: Vec<Slot>,
    last_job: JobId,
    cores: usize,
    awaits_idleness: bool,
}

impl Pool {
    fn new() -> Self {
        let cores = leptos::prelude::window().navigator().hardware_concurrency() as usize;
        let lanes = [Lane::Race, Lane::Reference, Lane::Background]
            .map(|lane| vec![lane; lane.workers(cores)])
            .concat();
        let kinds = [false, true]
            .into_iter()
            .flat_map(|is_full| lanes.iter().map(move |&lane| (lane, is_full)));
        let slot = |(index, (lane, is_full)): (usize, (Lane, bool))| Slot {
            index,
            lane,
            is_full,
            in_service: !is_full,
            connection: None,
            jobs: Vec::new(),
            waiting: VecDeque::new(),
            working_on: None,
            last_turn: 0.0,
        };
        Self {
            slots: kinds.enumerate().map(slot).collect(),
            last_job: 0,
            cores,
            awaits_idleness: false,
        }
    }

    /// Hands out waiting calls, the one that is due soonest first, for as long as cores are free.
    /// One that is not due yet gets a core only once that `is_idle`.
    fn schedule(&mut self, is_idle: bool) {
        loop {
            let (busy, cores) =
                (self.slots.iter().filter(|slot| slot.is_busy()).count(), self.cores);
            let fitting = self.slots.iter_mut().filter(|slot| busy < slot.lane.most_busy(cores));
            let waiting = fitting.filter_map(|slot| Some((slot.due()?, slot)));
            match waiting.min_by(|a, b| a.0.total_cmp(&b.0)) {
                Some((due, slot)) if is_idle || due <= browser::now_seconds() => slot.send_next(),
                Some(_) => return self.await_idleness(),
                None => return,
            }
        }
    }

    fn await_idleness(&mut self) {
        if !std::mem::replace(&mut self.awaits_idleness, true) {
            leptos::task::spawn_local(async {
                browser::sleep(IDLE_MILLISECONDS).await;
                POOL.with_borrow_mut(|pool| {
                    pool.awaits_idleness = false;
                    pool.schedule(true);
                });
            });
        }
    }
}

pub fn with_slot<T>(index: usize, action: impl FnOnce(&mut Slot) -> T) -> T {
    POOL.with_borrow_mut(|pool| {
        let result = action(&mut pool.slots[index]);
        pool.schedule(false);
        result
    })
}

/// From now on leases go to the workers that read files and run scripts, which are a larger download.
/// The others end when their jobs have.
pub fn use_full_workers() {
    POOL.with_borrow_mut(|pool| {
        for slot in &mut pool.slots {
            slot.in_service = slot.is_full;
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
        self.tidy();
    }

    /// Work that nobody waits for any more holds up nothing else.
    fn is_busy(&self) -> bool {
        self.jobs.iter().any(|job| self.is_working_on(job.id))
    }

    /// When its next call is due, if it has one and could take it.
    fn due(&self) -> Option<f64> {
        let is_free = self.working_on.is_none() && self.connection.as_ref()?.ready;
        self.waiting
            .front()
            .filter(|_| is_free)
            .map(|call| call.since + self.lane.rest(self.last_turn))
    }

    fn send_next(&mut self) {
        let (Some(call), Some(connection)) = (self.waiting.pop_front(), &self.connection) else {
            return;
        };
        connection.send(&call.message);
        if let Some(job) = self.job(call.job) {
            job.started = true;
        }
        self.working_on = Some(Call { since: browser::now_seconds(), ..call });
    }

    /// Turns away the calls of leases that have ended or failed, and starts the worker for the others.
    fn tidy(&mut self) {
        for call in std::mem::take(&mut self.waiting) {
            match self.job(call.job) {
                Some(Job { failure: None, .. }) => self.waiting.push_back(call),
                _ => call.resolve(&JsValue::UNDEFINED),
            }
        }
        if !self.waiting.is_empty() && self.connection.is_none() {
            self.connect();
        }
    }

    fn connect(&mut self) {
        let index = self.index;
        self.connection = Connection::open(
            if self.is_full { "full-worker" } else { "worker" },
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
            self.last_turn = browser::now_seconds() - call.since;
            call.resolve(message);
        }
        self.tidy();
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
        self.tidy();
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
        self.tidy();
    }
}
