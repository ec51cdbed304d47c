//! A small pool of Web Workers. Each is given one request at a time, so that work which has gone
//! stale is dropped here, before it starts.

use std::cell::RefCell;
use std::collections::VecDeque;

use js_sys::{Function, Promise};
use wasm_bindgen::prelude::*;
use wasm_bindgen_futures::JsFuture;
use web_sys::{ErrorEvent, Event, MessageEvent, Worker};

use crate::browser;
use crate::protocol::{self, Encoded, Reply, Request};
use crate::shell::{notice, release};

/// A worker that is this long over a request which nobody waits for is replaced.
const PATIENCE_MILLISECONDS: i32 = 1000;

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
    Jobs,
}

/// A share in one worker, which keeps the state of one run. Dropping it cancels its work.
pub struct Lease {
    slot: usize,
    /// Never used twice, so no answer to an ended lease can reach a later one.
    revision: u32,
}

struct Call {
    revision: u32,
    message: Encoded,
    /// Resolves the caller's promise: with the answer, or with nothing once `Member::failure` is set.
    answer: Function,
}

struct Member {
    revision: u32,
    /// Whether the worker may hold state for it.
    started: bool,
    failure: Option<Failure>,
}

struct Connection {
    worker: Worker,
    ready: bool,
    _on_message: Closure<dyn Fn(MessageEvent)>,
    _on_error: Closure<dyn Fn(Event)>,
}

impl Drop for Connection {
    fn drop(&mut self) {
        self.worker.set_onmessage(None);
        self.worker.set_onerror(None);
        self.worker.terminate();
    }
}

struct Slot {
    index: usize,
    lane: Lane,
    connection: Option<Connection>,
    members: Vec<Member>,
    waiting: VecDeque<Call>,
    working_on: Option<Call>,
}

struct Pool {
    slots: Vec<Slot>,
    revisions: u32,
}

impl Pool {
    fn new() -> Self {
        let cores = leptos::prelude::window().navigator().hardware_concurrency() as usize;
        let racers = cores.saturating_sub(2).clamp(2, 6);
        let lanes =
            [vec![Lane::Race; racers], vec![Lane::Reference], vec![Lane::Jobs; racers]].concat();
        let slot = |(index, lane)| Slot {
            index,
            lane,
            connection: None,
            members: Vec::new(),
            waiting: VecDeque::new(),
            working_on: None,
        };
        Self { slots: lanes.into_iter().enumerate().map(slot).collect(), revisions: 0 }
    }
}

fn with_slot<T>(index: usize, action: impl FnOnce(&mut Slot) -> T) -> T {
    POOL.with_borrow_mut(|pool| action(&mut pool.slots[index]))
}

/// How many workers a lane has.
pub fn width(lane: Lane) -> usize {
    POOL.with_borrow(|pool| pool.slots.iter().filter(|slot| slot.lane == lane).count())
}

impl Lease {
    /// Joins the least busy worker of a lane, which starts when it is first called.
    pub fn new(lane: Lane) -> Self {
        POOL.with_borrow_mut(|pool| {
            pool.revisions += 1;
            let revision = pool.revisions;
            let slots = pool.slots.iter_mut().filter(|slot| slot.lane == lane);
            let slot = slots.min_by_key(|slot| slot.members.len()).unwrap_throw();
            slot.members.push(Member { revision, started: false, failure: None });
            Self { slot: slot.index, revision }
        })
    }

    pub fn revision(&self) -> u32 {
        self.revision
    }

    /// Sends a request. The answer does not borrow the lease, so the lease can end while it is awaited.
    pub fn call(&self, request: &Request) -> impl Future<Output = Result<Reply, Failure>> + use<> {
        let Self { slot, revision } = *self;
        let message = protocol::encode(&(revision, request));
        let answered = Promise::new(&mut |answer, _| {
            with_slot(slot, |slot| {
                slot.enqueue(Call { revision, message: message.clone(), answer })
            });
        });
        async move {
            let answer = JsFuture::from(answered).await.unwrap_or_default();
            let failure =
                with_slot(slot, |slot| slot.member(revision).map(|member| member.failure.clone()));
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
        let Self { slot, revision } = *self;
        if with_slot(slot, |slot| slot.release(revision)) {
            leptos::task::spawn_local(async move {
                browser::sleep(PATIENCE_MILLISECONDS).await;
                with_slot(slot, |slot| slot.abandon(revision));
            });
        }
    }
}

impl Call {
    fn resolve(self, answer: &JsValue) {
        let _ = self.answer.call1(&JsValue::NULL, answer);
    }
}

impl Slot {
    fn member(&mut self, revision: u32) -> Option<&mut Member> {
        self.members.iter_mut().find(|member| member.revision == revision)
    }

    fn is_working_on(&self, revision: u32) -> bool {
        self.working_on.as_ref().is_some_and(|call| call.revision == revision)
    }

    fn enqueue(&mut self, call: Call) {
        self.waiting.push_back(call);
        self.dispatch();
    }

    /// Turns away the calls of leases that have ended or failed, and hands the worker the next one.
    fn dispatch(&mut self) {
        for call in std::mem::take(&mut self.waiting) {
            match self.member(call.revision) {
                Some(Member { failure: None, .. }) => self.waiting.push_back(call),
                _ => call.resolve(&JsValue::UNDEFINED),
            }
        }
        if self.waiting.is_empty() || self.working_on.is_some() {
            return;
        }
        let Some(connection) = &self.connection else { return self.connect() };
        if let Some(call) = connection.ready.then(|| self.waiting.pop_front()).flatten() {
            let _ = connection.worker.post_message(&call.message);
            if let Some(member) = self.member(call.revision) {
                member.started = true;
            }
            self.working_on = Some(call);
        }
    }

    fn connect(&mut self) {
        let Ok(worker) = Worker::new(&release::worker_address()) else {
            return self.fail("the browser would not start it");
        };
        let index = self.index;
        let on_message = Closure::new(move |event: MessageEvent| {
            with_slot(index, |slot| slot.receive(&event.data()))
        });
        let on_error = Closure::new(move |event: Event| {
            event.prevent_default();
            let cause = event.dyn_ref().map_or("its file did not load".into(), ErrorEvent::message);
            with_slot(index, |slot| slot.fail(&cause));
        });
        worker.set_onmessage(Some(on_message.as_ref().unchecked_ref()));
        worker.set_onerror(Some(on_error.as_ref().unchecked_ref()));
        self.connection =
            Some(Connection { worker, ready: false, _on_message: on_message, _on_error: on_error });
    }

    fn receive(&mut self, message: &JsValue) {
        let Some(connection) = &mut self.connection else { return };
        if !connection.ready {
            if *message != protocol::handshake() {
                return self.fail("it is from another release of the page, kept by a cache");
            }
            connection.ready = true;
        } else if let Some(last_words) = message.as_string() {
            return self.fail(&last_words);
        } else if let Some(call) = self.working_on.take() {
            call.resolve(message);
        }
        self.dispatch();
    }

    /// Ends a lease, and returns whether the worker is still busy with it.
    fn release(&mut self, revision: u32) -> bool {
        if self.member(revision).is_some_and(|member| member.started)
            && let Some(connection) = &self.connection
        {
            let _ =
                connection.worker.post_message(&protocol::encode(&(revision, Request::Release)));
        }
        self.members.retain(|member| member.revision != revision);
        self.dispatch();
        self.is_working_on(revision)
    }

    /// Stops a worker that is still busy with an ended lease, unless that would cost another its progress.
    fn abandon(&mut self, revision: u32) {
        if self.is_working_on(revision) && !self.members.iter().any(|member| member.started) {
            self.replace();
        }
    }

    fn fail(&mut self, cause: &str) {
        let had_started = self.connection.as_ref().is_some_and(|connection| connection.ready);
        let culprit = self.working_on.as_ref().map(|call| call.revision);
        for member in self.members.iter_mut().filter(|member| member.failure.is_none()) {
            if !had_started || culprit == Some(member.revision) {
                member.failure = Some(Failure::Crashed(cause.into()));
            } else if member.started {
                member.failure = Some(Failure::Lost);
            }
        }
        notice::error(if had_started {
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
