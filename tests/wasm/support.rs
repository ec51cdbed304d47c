//! Talks to a worker's service as the page would.

use js_sys::{Array, Uint8Array};
use sinoptic::app::protocol::{
    self, Attached, Input, JobId, OpenFile, Progress, Reply, Request, RunOptions,
};
use sinoptic::app::worker::Service;

pub const TO_THE_END: RunOptions = RunOptions {
    until: f64::INFINITY,
    frame_spacing: f64::INFINITY,
    samples_per_pass: 1,
    look: protocol::Look::FIRST,
};

/// Both the request and the reply are encoded and decoded.
pub fn ask(service: &mut Service, job: JobId, request: Request) -> Option<Reply> {
    let (job, request) = protocol::decode(&protocol::encode(&(job, request))).unwrap();
    service.answer(job, request).map(|reply| protocol::decode(&protocol::encode(&reply)).unwrap())
}

pub fn progress(reply: Option<Reply>) -> Progress {
    match reply {
        Some(Reply::Progress(progress)) => progress,
        Some(Reply::Refused(reason)) => panic!("{reason}"),
        _ => panic!("the reply is not progress"),
    }
}

/// The objectives of the experiment's first run.
pub fn race(input: Input) -> Vec<f64> {
    let mut service = Service::default();
    let mut replies = vec![progress(ask(&mut service, 1, Request::StartRun(input, TO_THE_END)))];
    while replies.last().unwrap().info.termination.is_none() {
        replies.push(progress(ask(&mut service, 1, Request::AdvanceRun(TO_THE_END))));
    }
    replies.iter().flat_map(objectives).collect()
}

pub fn objectives(progress: &Progress) -> Vec<f64> {
    progress.samples.iter().map(|sample| sample.objective.unwrap()).collect()
}

pub fn open_file(name: &str, serial: u32, bytes: &[u8]) -> OpenFile {
    let blob =
        web_sys::Blob::new_with_u8_array_sequence(&Array::of1(&Uint8Array::from(bytes))).unwrap();
    OpenFile {
        name: name.into(),
        is_folder: false,
        serial,
        batch: serial,
        content: Attached(blob),
        packed: None,
    }
}
