//! "Open files" and drag-and-drop: an experiment with its arrays, a bare scan or a photograph.

use leptos::prelude::*;
use leptos::task::spawn_local;
use sinoptic::app::protocol::{self, Input, OpenFile, Request};
use sinoptic::experiment::Experiment;
use web_sys::File;

use super::files::photograph::{is_photograph, use_photograph};
use super::files::store;
use super::links;
use super::workers::{Failure, Lane, Lease};
use crate::browser;
use crate::state::document::Document;
use crate::state::lab::Lab;
use crate::state::notices;

const LARGEST_EXPERIMENT: f64 = 4e6;

pub fn accept_drops(lab: Lab) {
    browser::listen(leptos::ev::dragover, |event| event.prevent_default());
    browser::listen(leptos::ev::drop, move |event| {
        let files =
            browser::listed_files(event.data_transfer().and_then(|dropped| dropped.files()));
        if !files.is_empty() {
            event.prevent_default();
            open(lab, files);
        }
    });
}

pub fn open(lab: Lab, files: Vec<File>) {
    lab.scan_files.set(Vec::new());
    lab.opening.set(true);
    spawn_local(async move {
        match open_by_kind(lab, files).await {
            Ok(true) => links::lab::show(lab),
            Ok(false) => {}
            Err(message) => notices::error(message),
        }
        // The race must have taken up the experiment before its status shows again.
        browser::sleep(0).await;
        lab.opening.set(false);
    });
}

/// Returns whether the Lab has something new to show.
async fn open_by_kind(lab: Lab, files: Vec<File>) -> Result<bool, String> {
    let document = lab.document;
    let (experiments, others): (Vec<_>, Vec<_>) =
        files.into_iter().partition(|file| file.name().to_lowercase().ends_with(".toml"));
    let mut arrays = Vec::new();
    for file in &others {
        arrays.push(store::from_file(file).await?);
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
            Experiment::parse(&store::read(file).await?)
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
            use_photograph(document, file).await.map(|()| true)
        }
        (None, _) => {
            // They may yet turn out to be the arrays of an experiment that is opened next.
            document.files.set(document.files_with(arrays.clone()));
            lab.import_scan(arrays);
            Ok(false)
        }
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
    match lease.call(&Request::Prepare(Input::new(&experiment, Vec::new(), &files))).await {
        Ok(_) => {}
        Err(Failure::Refused(reason)) => return Err(reason),
        Err(_) => return Ok(false),
    }
    for name in
        experiment.files().iter().filter(|name| protocol::find_file(&arrays, name).is_none())
    {
        notices::info(format!("Using the `{name}` that was opened earlier."));
    }
    document.load(experiment, arrays);
    Ok(true)
}
