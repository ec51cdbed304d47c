//! Rust works on threads of its own, while the calling thread waits without the GIL.
//!
//! So Ctrl-C is heard at once, however long a step takes. The user's functions still run on the
//! calling thread, as GPU contexts and debuggers expect: the workers [`ask`] it to call them.

use std::cell::OnceCell;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{Receiver, Sender, channel};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use pyo3::exceptions::{PyOSError, PyRuntimeError, PyValueError};
use pyo3::prelude::*;
use sinoptic::{Error, Result};

const BETWEEN_SIGNAL_CHECKS: Duration = Duration::from_millis(50);

enum Message {
    Call(Box<dyn FnOnce(Python) -> PyResult<()> + Send>),
    Done,
}

/// From a worker to the calling thread.
#[derive(Clone)]
struct Line {
    messages: Sender<Message>,
    is_abandoned: Arc<AtomicBool>,
}

thread_local!(static LINE: OnceCell<Line> = const { OnceCell::new() });

/// The threads of one call. Calls that overlap, or lie within each other, have a crew each.
struct Crew {
    pool: rayon::ThreadPool,
    line: Line,
    inbox: Receiver<Message>,
    process: u32,
}

/// Locked only with the GIL held, and so never during a fork.
static IDLE: Mutex<Vec<Crew>> = Mutex::new(Vec::new());

impl Crew {
    fn hire(_: Python) -> PyResult<Self> {
        let process = std::process::id();
        while let Some(crew) = lock(&IDLE).pop() {
            if crew.process == process {
                return Ok(crew);
            }
            // A forked process has its parent's pools, but not their threads.
            std::mem::forget(crew);
        }
        let (messages, inbox) = channel();
        let line = Line { messages, is_abandoned: Arc::default() };
        let shared = line.clone();
        let pool = rayon::ThreadPoolBuilder::new()
            .start_handler(move |_| LINE.with(|own| drop(own.set(shared.clone()))))
            .build()
            .map_err(|fault| PyOSError::new_err(format!("no thread could be started: {fault}")))?;
        Ok(Self { pool, line, inbox, process })
    }

    fn attend(&mut self, py: Python) -> PyResult<()> {
        loop {
            let inbox = &mut self.inbox;
            match py.detach(move || inbox.recv_timeout(BETWEEN_SIGNAL_CHECKS)) {
                Ok(Message::Done) => return Ok(()),
                Ok(Message::Call(call)) => call(py)?,
                Err(_) => {}
            }
            py.check_signals()?;
        }
    }
}

/// What the job gives. After Ctrl-C or an exception in the user's code, it is left to end by itself.
pub fn work<T: Send + 'static>(
    py: Python,
    job: impl FnOnce() -> Result<T> + Send + 'static,
) -> PyResult<T> {
    let mut crew = Crew::hire(py)?;
    let (messages, (give, take)) = (crew.line.messages.clone(), channel());
    crew.pool.spawn(move || {
        let _ = give.send(catch_unwind(AssertUnwindSafe(job)));
        let _ = messages.send(Message::Done);
    });
    crew.attend(py).inspect_err(|_| crew.line.is_abandoned.store(true, Ordering::Relaxed))?;
    lock(&IDLE).push(crew);
    match take.try_recv() {
        Ok(Ok(result)) => result.map_err(refusal),
        _ => Err(PyRuntimeError::new_err("Sinoptic has stopped on a fault of its own.")),
    }
}

/// Whether anyone still waits for this job.
pub fn is_awaited() -> bool {
    LINE.with(|line| line.get().is_some_and(|line| !line.is_abandoned.load(Ordering::Relaxed)))
}

/// Has the calling thread do something, and does not wait for it.
pub fn tell(call: impl FnOnce(Python) -> PyResult<()> + Send + 'static) {
    LINE.with(|line| line.get().map(|line| line.messages.send(Message::Call(Box::new(call)))));
}

/// The same, with its answer. If it raises, [`work`] does so too.
pub fn ask<T: Send + 'static>(
    call: impl FnOnce(Python) -> PyResult<T> + Send + 'static,
) -> Result<T> {
    let (give, take) = channel();
    tell(move |py| call(py).map(|answer| drop(give.send(answer))));
    take.recv().map_err(|_| Error::new("an exception has ended this run", "Start a new one"))
}

pub fn refusal(error: Error) -> PyErr {
    PyValueError::new_err(error.to_string())
}

pub fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
