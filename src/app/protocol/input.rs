//! An experiment and its files, as a worker gets them.

use serde::{Deserialize, Serialize};

use super::encoding::Attached;
use crate::Result;
use crate::experiment::{Experiment, RunSpec};

/// An experiment, as TOML, and the files that it names.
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
        let files = names.iter().filter_map(|name| find_file(open, name)).cloned().collect();
        Self { experiment: experiment.to_toml(), files }
    }

    pub fn parse(&self) -> Result<Experiment> {
        Experiment::parse(self.experiment.as_bytes())
    }
}

/// A file that the user has opened. Sending it copies nothing.
#[derive(Clone, PartialEq, Serialize, Deserialize)]
pub struct OpenFile {
    pub name: String,
    /// Tells apart files that were opened under the same name.
    pub serial: u32,
    pub content: Attached<web_sys::Blob>,
    /// Its text in a link, if it is small enough. Workers have no use for it.
    #[serde(skip)]
    pub packed: Option<std::sync::Arc<str>>,
}

/// The file that an experiment means by a path. Browsers tell no folders, so only the last part counts.
pub fn find_file<'a>(files: &'a [OpenFile], path: &str) -> Option<&'a OpenFile> {
    let name = path.rsplit(['/', '\\']).next()?;
    let exact = files.iter().find(|file| file.name == name);
    exact.or_else(|| files.iter().find(|file| file.name.eq_ignore_ascii_case(name)))
}
