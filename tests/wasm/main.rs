//! The solvers and the worker's protocol, as WebAssembly in a real Web Worker.

#![cfg(target_arch = "wasm32")]

#[path = "../../src/bin/worker/files.rs"]
mod files;
#[path = "../../src/bin/shared/protocol/mod.rs"]
#[allow(dead_code, unused_imports, reason = "the page uses the rest")]
mod protocol;
#[path = "../../src/bin/worker/service.rs"]
mod service;
#[path = "../../src/bin/worker/survey.rs"]
mod survey;

#[path = "../../src/bin/worker/kept.rs"]
mod kept;
#[path = "../../src/bin/shared/timing.rs"]
mod timing;

mod conversation;
mod solvers;

use js_sys::{Array, Uint8Array};

use protocol::{Attached, Brief, OpenFile, Progress, Reply, Request, Stride};
use service::Service;

wasm_bindgen_test::wasm_bindgen_test_configure!(run_in_dedicated_worker);

const TO_THE_END: Stride =
    Stride { until: f64::INFINITY, frame_spacing: f64::INFINITY, samples_per_pass: 1 };

/// Both the request and the reply go through their envelopes.
fn ask(service: &mut Service, revision: u32, request: Request) -> Option<Reply> {
    let (revision, request) = protocol::open(&protocol::seal(&(revision, request))).unwrap();
    service.answer(revision, request).map(|reply| protocol::open(&protocol::seal(&reply)).unwrap())
}

fn progress(reply: Option<Reply>) -> Progress {
    match reply {
        Some(Reply::Progress(progress)) => progress,
        Some(Reply::Refused(reason)) => panic!("{reason}"),
        _ => panic!("the reply is not progress"),
    }
}

/// The objectives of the experiment's first run.
fn race(brief: Brief) -> Vec<f64> {
    let mut service = Service::default();
    let mut replies = vec![progress(ask(&mut service, 1, Request::Start(brief, TO_THE_END)))];
    while replies.last().unwrap().ending.is_none() {
        replies.push(progress(ask(&mut service, 1, Request::Advance(TO_THE_END))));
    }
    replies.iter().flat_map(objectives).collect()
}

fn objectives(progress: &Progress) -> Vec<f64> {
    progress.samples.iter().map(|sample| sample.objective.unwrap()).collect()
}

fn open_file(name: &str, serial: u32, bytes: &[u8]) -> OpenFile {
    let blob =
        web_sys::Blob::new_with_u8_array_sequence(&Array::of1(&Uint8Array::from(bytes))).unwrap();
    OpenFile { name: name.into(), serial, content: Attached(blob), packed: None }
}
