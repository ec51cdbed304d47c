//! What the page and a worker say to each other. Both include this folder.
//!
//! A worker first sends its [`greeting`]. From then on it gets `(revision, Request)` and answers each
//! with one [`Reply`], except `Forget`. The revision names the run that a request is about. A bare
//! string from a worker is its last words.

mod envelope;
mod picture;
mod survey;

use serde::{Deserialize, Serialize};
use sinoptic::experiment::advice::{Advice, WeightAdvice};
use sinoptic::experiment::scan::Answers;
use sinoptic::experiment::sweep::Record;
use sinoptic::experiment::{Experiment, Optimum, Sample};
use sinoptic::simulate::Phantom;

pub use envelope::{Attached, Envelope, open, seal};
pub use picture::Picture;
pub use survey::{Imported, Survey};

/// The first passes change the image most. All their frames are sent, and they are the last to be thinned out.
pub const EARLY_PASSES: f64 = 10.0;

#[derive(Serialize, Deserialize)]
pub enum Request {
    /// Answers with the experiment's `Timings`. benches/worker.mjs writes it by hand, so it stays first.
    Time(Brief),
    /// Prepares a problem, and answers with its `Scene`.
    Prepare(Brief),
    /// Starts the experiment's one run, and answers with its `Progress`.
    Start(Brief, Stride),
    Advance(Stride),
    /// Starts the search for Φ*, and answers with the `Optimum` so far.
    Refer(Brief),
    Refine,
    /// Answers with a `Picture` of this many pixels a side.
    Thumbnail(Phantom, usize),
    /// Imports the first of these files, and answers with its `Survey`.
    Survey(Vec<OpenFile>, Answers),
    /// Answers with the `Advice` on a problem.
    Advise(Brief),
    /// Answers with a `Weight` for it, if it has one.
    Weigh(Brief),
    /// Runs one trial of the experiment's sweep, and answers with its `Records`.
    Trial(Brief, usize),
    /// Drops what is kept under the revision.
    Forget,
}

#[derive(Serialize, Deserialize)]
pub enum Reply {
    Scene(Scene),
    Progress(Progress),
    /// With the image that attains it.
    Optimum(Optimum, Picture),
    Picture(Picture),
    /// As JSON.
    Timings(String),
    Survey(Box<Survey>),
    Advice(Advice),
    Weight(Option<WeightAdvice>),
    Records(Vec<Record>),
    /// The input cannot be used: the cause and the remedy.
    Refused(String),
}

/// An experiment, as TOML, and the files that it names.
#[derive(Clone, PartialEq, Serialize, Deserialize)]
pub struct Brief {
    pub experiment: String,
    pub files: Vec<OpenFile>,
}

impl Brief {
    #[allow(dead_code, reason = "only workers read it")]
    pub fn parse(&self) -> sinoptic::Result<Experiment> {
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

/// How far to take a run.
#[derive(Clone, Copy, Serialize, Deserialize)]
pub struct Stride {
    /// Stop at this many passes, or sooner if the worker's time slice is over.
    pub until: f64,
    /// The least number of passes between frames, after the first few.
    pub frame_spacing: f64,
    pub samples_per_pass: usize,
}

#[derive(Clone, PartialEq, Serialize, Deserialize)]
pub struct Scene {
    pub truth: Option<Picture>,
    pub data: Picture,
    /// The most subsets that there can be.
    pub views: usize,
    pub notices: Vec<String>,
}

#[derive(Serialize, Deserialize)]
pub struct Progress {
    pub samples: Vec<Sample>,
    pub frames: Vec<Frame>,
    /// The passes that the run is expected to take in all, once it can tell.
    pub expected_passes: Option<f64>,
    pub ending: Option<Ending>,
    pub notes: Vec<String>,
    pub memory_bytes: usize,
}

/// A run's image at one of its samples.
#[derive(Clone, PartialEq, Serialize, Deserialize)]
pub struct Frame {
    pub sample: Sample,
    pub image: Picture,
    /// The views that the last step used.
    pub views: Vec<usize>,
}

#[derive(Clone, PartialEq, Serialize, Deserialize)]
pub enum Ending {
    Finished,
    Diverged {
        pass: f64,
    },
    /// The run was refused, or its worker failed.
    Failed(String),
}

/// Differs between releases that might misread each other.
pub fn greeting() -> String {
    const FINGERPRINT: u32 = {
        let (source, mut hash, mut index) = (include_bytes!("mod.rs"), 0u32, 0);
        while index < source.len() {
            hash = hash.wrapping_mul(31).wrapping_add(source[index] as u32);
            index += 1;
        }
        hash
    };
    format!("sinoptic {} {FINGERPRINT:x}", env!("CARGO_PKG_VERSION"))
}
