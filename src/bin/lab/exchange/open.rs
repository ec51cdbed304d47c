//! "Open files" and drag-and-drop: an experiment with its arrays, a bare scan or a photograph.

use std::cell::Cell;

use leptos::prelude::*;
use leptos::task::spawn_local;
use sinoptic::experiment::Experiment;
use web_sys::{Blob, File, FileList, HtmlInputElement};

use crate::document::Document;
use crate::exchange::{import, link};
use crate::pool::{Failure, Lane, Lease};
use crate::protocol::{self, Attached, OpenFile, Request};
use crate::shell::notice;
use crate::tabs::laboratory::Laboratory;
use crate::widgets::Icon;
use crate::{browser, controls};

const LARGEST_EXPERIMENT: f64 = 4e6;
/// Files up to this size are copied, so that the race goes on if they change on disk.
const LARGEST_COPY: f64 = 64e6;

fn new_file(name: &str, content: Blob, packed: Option<String>) -> OpenFile {
    thread_local!(static OPENED: Cell<u32> = const { Cell::new(0) });
    let serial = OPENED.replace(OPENED.get() + 1);
    OpenFile {
        name: name.into(),
        serial,
        content: Attached(content),
        packed: packed.map(Into::into),
    }
}

pub fn from_bytes(name: &str, bytes: &[u8]) -> OpenFile {
    let packed = (bytes.len() <= link::MOST_BYTES / 4).then(|| link::pack_file(bytes)).flatten();
    new_file(name, browser::blob(bytes, ""), packed)
}

async fn read(file: &File) -> Result<Vec<u8>, String> {
    browser::bytes_of(file).await.ok_or_else(|| unreadable(file))
}

fn unreadable(file: &File) -> String {
    format!(
        "`{}` cannot be read. Choose files, not a folder, and check that they are still there.",
        file.name()
    )
}

pub async fn keep(file: &File) -> Result<OpenFile, String> {
    Ok(match file.size() {
        size if size <= link::MOST_BYTES as f64 => from_bytes(&file.name(), &read(file).await?),
        size if size <= LARGEST_COPY => new_file(
            &file.name(),
            browser::copy_of(file).await.ok_or_else(|| unreadable(file))?,
            None,
        ),
        _ => new_file(&file.name(), file.clone().into(), None),
    })
}

fn listed(files: Option<FileList>) -> Vec<File> {
    files.map_or(Vec::new(), |files| {
        (0..files.length()).filter_map(|index| files.get(index)).collect()
    })
}

/// A button that is a file input. `accept` is as in HTML.
pub fn file_button(
    icon: Icon,
    label: &'static str,
    accept: Option<&'static str>,
    take: Box<dyn Fn(Vec<File>)>,
) -> AnyView {
    let on_change = move |event| {
        let input: HtmlInputElement = event_target(&event);
        let files = listed(input.files());
        // Or else choosing the same file again, after mending it, would be no change.
        input.set_value("");
        if !files.is_empty() {
            take(files);
        }
    };
    view! {
        <label class="button" title=label>
            {icon.view()}
            <span>{label}</span>
            <input type="file" class="unseen" multiple=accept.is_none() accept=accept on:change=on_change />
        </label>
    }
    .into_any()
}

pub fn button(lab: Laboratory) -> AnyView {
    file_button(Icon::Open, "Open files", None, Box::new(move |files| open(lab, files)))
}

pub fn accept_drops(lab: Laboratory) {
    browser::listen(leptos::ev::dragover, |event| event.prevent_default());
    browser::listen(leptos::ev::drop, move |event| {
        let files = listed(event.data_transfer().and_then(|dropped| dropped.files()));
        if !files.is_empty() {
            event.prevent_default();
            open(lab, files);
        }
    });
}

fn open(lab: Laboratory, files: Vec<File>) {
    import::begin(Vec::new());
    lab.document.opening.set(true);
    spawn_local(async move {
        match sort_out(lab.document, files).await {
            Ok(true) => lab.show(),
            Ok(false) => {}
            Err(message) => notice::error(message),
        }
        // The race must have taken up the experiment before its status shows again.
        browser::sleep(0).await;
        lab.document.opening.set(false);
    });
}

/// Returns whether the Lab has something new to show.
async fn sort_out(document: Document, files: Vec<File>) -> Result<bool, String> {
    let (experiments, others): (Vec<_>, Vec<_>) =
        files.into_iter().partition(|file| file.name().to_lowercase().ends_with(".toml"));
    let mut arrays = Vec::new();
    for file in &others {
        arrays.push(keep(file).await?);
    }
    let uses_arrays = |experiment: &Experiment| {
        experiment.files().iter().any(|name| protocol::find_file(&arrays, name).is_some())
    };
    let experiment = match &experiments[..] {
        [] => document
            .pending
            .get_value()
            .into_iter()
            // Opening an imported scan again is the way to import it otherwise.
            .chain(Some(document.experiment.get_untracked()).filter(|shown| shown.scan.is_none()))
            .find(uses_arrays),
        [file] if file.size() > LARGEST_EXPERIMENT => {
            return Err(format!(
                "`{}` is too large to be an experiment. Put arrays in files of their own.",
                file.name()
            ));
        }
        [file] => Some(
            Experiment::parse(&read(file).await?)
                .map_err(|error| error.at(file.name()).to_string())?,
        ),
        _ => return Err(
            "Several experiments were chosen. Open one `.toml` file at a time, with its arrays."
                .into(),
        ),
    };
    match (experiment, &others[..]) {
        (Some(experiment), _) => try_and_load(document, experiment, arrays).await,
        (None, [file]) if is_photograph(file).await => {
            controls::use_photograph(document, file).await.map(|()| true)
        }
        (None, _) => {
            // They may yet turn out to be the arrays of an experiment that is opened next.
            document.files.set(document.files_with(arrays.clone()));
            import::begin(arrays);
            Ok(false)
        }
    }
}

/// A PNG with 16 bits to a sample is a measurement.
async fn is_photograph(file: &File) -> bool {
    match (file.type_().as_str(), file.slice_with_i32_and_i32(24, 25)) {
        ("image/png", Ok(depth)) => browser::bytes_of(&depth).await != Some(vec![16]),
        (kind, _) => ["image/jpeg", "image/webp", "image/gif"].contains(&kind),
    }
}

/// Has a worker prepare the experiment first, so that a fault in its arrays disturbs nothing.
pub async fn try_and_load(
    document: Document,
    experiment: Experiment,
    arrays: Vec<OpenFile>,
) -> Result<bool, String> {
    experiment.validate().map_err(|error| error.to_string())?;
    let files = document.files_with(arrays.clone());
    if !document.is_complete(&experiment, &files) {
        document.files.set(files);
        return Ok(false);
    }
    let lease = Lease::new(Lane::Race);
    match lease
        .call(&Request::Prepare(crate::protocol::Input::new(&experiment, Vec::new(), &files)))
        .await
    {
        Ok(_) => {}
        Err(Failure::Refused(reason)) => return Err(reason),
        Err(_) => return Ok(false),
    }
    for name in
        experiment.files().iter().filter(|name| protocol::find_file(&arrays, name).is_none())
    {
        notice::remark(format!("Using the `{name}` that was opened earlier."));
    }
    document.load(experiment, arrays);
    Ok(true)
}
