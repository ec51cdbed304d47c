//! An experiment and its files, as a worker gets them.

use serde::{Deserialize, Serialize};

use super::encoding::Attached;
use crate::Result;
use crate::experiment::{Experiment, RunSpec};

/// An experiment, as TOML, and the files that it names or that came with those.
#[derive(Clone, PartialEq, Serialize, Deserialize)]
pub struct Input {
    pub experiment: String,
    pub files: Vec<OpenFile>,
}

impl Input {
    /// An experiment's problem, with these runs in place of its own.
    pub fn new(experiment: &Experiment, runs: Vec<RunSpec>, open: &[OpenFile]) -> Self {
        let mut experiment = experiment.clone();
        experiment.runs = runs;
        experiment.title.clear();
        let names = experiment.files();
        let named: Vec<&OpenFile> = names.iter().filter_map(|name| find_file(open, name)).collect();
        let files = open
            .iter()
            .filter(|file| named.iter().any(|named| named.batch == file.batch))
            .cloned()
            .collect();
        Self { experiment: experiment.to_toml(), files }
    }

    pub fn parse(&self) -> Result<Experiment> {
        Experiment::parse(self.experiment.as_bytes())
    }
}

/// A file or a folder that the user has opened. Sending it copies nothing.
#[derive(Clone, PartialEq, Serialize, Deserialize)]
pub struct OpenFile {
    /// With the folders that it was opened in: `scan/flat_1.tif`.
    pub name: String,
    /// A folder has no content. Its files are listed beside it.
    pub is_folder: bool,
    /// Tells apart files that were opened under the same name.
    pub serial: u32,
    /// The same for files that were opened together, and so may link to each other.
    pub batch: u32,
    pub content: Attached<web_sys::Blob>,
    /// Its text in a link, if it is small enough. Workers have no use for it.
    #[serde(skip)]
    pub packed: Option<std::sync::Arc<str>>,
}

/// The file or folder that an experiment, or a link, means by a path.
///
/// Browsers do not tell where the opened ones lie, so the path's leading folders may go,
/// and the path may start within an opened folder.
pub fn find_file<'a>(files: &'a [OpenFile], path: &str) -> Option<&'a OpenFile> {
    let parts: Vec<&str> =
        path.split(['/', '\\']).filter(|part| !matches!(*part, "" | ".")).collect();
    let named = |name: &str| {
        let exact = files.iter().find(|file| file.name == name);
        exact.or_else(|| files.iter().find(|file| file.name.eq_ignore_ascii_case(name)))
    };
    let whole = parts.join("/");
    let within = || {
        files.iter().find(|file| match file.name.split_once('/') {
            Some((_, rest)) => rest == whole,
            None => file.is_folder && path.starts_with('.') && whole.is_empty(),
        })
    };
    named(&whole)
        .or_else(within)
        .or_else(|| (1..parts.len()).find_map(|skipped| named(&parts[skipped..].join("/"))))
}
