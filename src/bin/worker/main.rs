//! The Web Worker in which the page's solvers run: a [`Service`] behind `postMessage`.

mod files;
#[path = "../shared/protocol/mod.rs"]
#[allow(dead_code, unused_imports, reason = "the page uses the rest")]
mod protocol;
mod service;
mod survey;
#[path = "../shared/timing.rs"]
mod timing;

mod kept;

use js_sys::{Array, ArrayBuffer};
use wasm_bindgen::prelude::*;
use web_sys::{DedicatedWorkerGlobalScope, MessageEvent};

use protocol::Reply;
use service::Service;

fn scope() -> DedicatedWorkerGlobalScope {
    js_sys::global().unchecked_into()
}

fn send(reply: &Reply) {
    let envelope = protocol::seal(reply);
    let attachments: Array = envelope.get(1).unchecked_into();
    let buffers: Array = attachments.iter().filter(JsCast::has_type::<ArrayBuffer>).collect();
    scope().post_message_with_transfer(&envelope, &buffers).unwrap_throw();
}

fn main() {
    std::panic::set_hook(Box::new(|panic| drop(scope().post_message(&panic.to_string().into()))));
    let mut service = Service::default();
    let on_message = Closure::<dyn FnMut(MessageEvent)>::new(move |event: MessageEvent| {
        let (revision, request) =
            protocol::open(&event.data()).expect_throw("a request could not be read");
        if let Some(reply) = service.answer(revision, request) {
            send(&reply);
        }
    });
    scope().set_onmessage(Some(on_message.into_js_value().unchecked_ref()));
    scope().post_message(&protocol::greeting().into()).unwrap_throw();
}
