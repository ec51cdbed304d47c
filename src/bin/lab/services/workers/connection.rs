//! One Web Worker, which ends when it is dropped.

use sinoptic::app::protocol::Encoded;
use wasm_bindgen::prelude::*;
use web_sys::{ErrorEvent, Event, MessageEvent, Worker};

use crate::browser;

pub struct Connection {
    worker: Worker,
    /// Whether its handshake has come.
    pub ready: bool,
    _on_message: Closure<dyn Fn(MessageEvent)>,
    _on_error: Closure<dyn Fn(Event)>,
}

impl Connection {
    /// `program` is the name of the worker's binary.
    pub fn open(
        program: &str,
        receive: impl Fn(&JsValue) + 'static,
        fail: impl Fn(&str) + 'static,
    ) -> Option<Self> {
        let worker = browser::start_worker(program).ok()?;
        let on_message = Closure::new(move |event: MessageEvent| receive(&event.data()));
        let on_error = Closure::new(move |event: Event| {
            event.prevent_default();
            fail(&event.dyn_ref().map_or("its file did not load".into(), ErrorEvent::message));
        });
        worker.set_onmessage(Some(on_message.as_ref().unchecked_ref()));
        worker.set_onerror(Some(on_error.as_ref().unchecked_ref()));
        Some(Self { worker, ready: false, _on_message: on_message, _on_error: on_error })
    }

    pub fn send(&self, message: &Encoded) {
        let _ = self.worker.post_message(message);
    }
}

impl Drop for Connection {
    fn drop(&mut self) {
        self.worker.set_onmessage(None);
        self.worker.set_onerror(None);
        self.worker.terminate();
    }
}
