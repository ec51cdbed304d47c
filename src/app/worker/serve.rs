//! A [`Service`] behind `postMessage`.

use js_sys::{Array, ArrayBuffer};
use wasm_bindgen::prelude::*;
use web_sys::{DedicatedWorkerGlobalScope, MessageEvent};

use super::service::Service;
use crate::app::protocol::{self, Reply};

fn scope() -> DedicatedWorkerGlobalScope {
    js_sys::global().unchecked_into()
}

fn send(reply: &Reply) {
    let message = protocol::encode(reply);
    let attachments: Array = message.get(1).unchecked_into();
    let buffers: Array = attachments.iter().filter(JsCast::has_type::<ArrayBuffer>).collect();
    scope().post_message_with_transfer(&message, &buffers).unwrap_throw();
}

/// Makes this worker answer the page's requests.
pub fn serve<const IS_FULL: bool>() {
    std::panic::set_hook(Box::new(|panic| drop(scope().post_message(&panic.to_string().into()))));
    let mut service = Service::<IS_FULL>::default();
    let on_message = Closure::<dyn FnMut(MessageEvent)>::new(move |event: MessageEvent| {
        if event.data() == "rehearse" {
            return service.rehearse();
        }
        let (job, request) =
            protocol::decode(&event.data()).expect_throw("a request could not be read");
        if let Some(reply) = service.answer(job, request) {
            send(&reply);
        }
    });
    scope().set_onmessage(Some(on_message.into_js_value().unchecked_ref()));
    scope().post_message(&protocol::handshake().into()).unwrap_throw();
}
