//! The requests and their replies.

use serde::{Deserialize, Serialize};

use super::encoding::Attached;
use super::input::{Input, OpenFile};
use super::look::{Look, VolumeFile};
use super::picture::Picture;
use super::progress::{Progress, RunOptions};
use super::scan::{ScanChoice, ScanReport};
use crate::app::exercise::{Exercise, Verdict};
use crate::experiment::Optimum;
use crate::experiment::advice::{Advice, WeightSearch};
use crate::experiment::scan::Answers;
use crate::experiment::sweep::Record;
use crate::simulate::Phantom;

/// Names the run, import or sweep that a request is about. The worker keeps its state under it.
pub type JobId = u32;

#[derive(Serialize, Deserialize)]
pub enum Request {
    /// Answers with the experiment's `Timings`. benches/worker.mjs writes it by hand, so it stays first.
    Benchmark(Input),
    /// Prepares a problem, and answers with the `Problem`.
    Prepare(Input),
    /// Starts the experiment's one run, and answers with its `Progress`.
    StartRun(Input, RunOptions),
    AdvanceRun(RunOptions),
    /// Answers with `Looked`: a volume's run at one of its frames' iterations, and the truth if asked.
    Look {
        iteration: u64,
        look: Look,
        with_truth: bool,
    },
    /// Answers with a `File` of a volume's run at such an iteration, or with none of its truth.
    Save(Option<u64>, VolumeFile),
    /// Starts the search for Φ*, and answers with the `Optimum` so far.
    StartReference(Input),
    AdvanceReference,
    /// Answers with a `Picture` of this many pixels a side.
    Thumbnail(Phantom, usize),
    /// Answers with the `Choice` of a scan, from those of the files that have these names.
    ChooseScan(Vec<OpenFile>, Vec<String>),
    /// Imports the first of these files, and answers with the `Scan`.
    Import(Vec<OpenFile>, Answers),
    /// Answers with the `Advice` on a problem.
    Advise(Input),
    /// Takes the search for its regulariser's `Weight` one trial further.
    ProposeWeight(Input, WeightSearch),
    /// Answers with the `Verdict` on the experiment's first run, from this seed.
    Check(Input, Exercise, u32),
    /// Runs one trial of the experiment's sweep, and answers with its `Records`.
    Trial(Input, usize),
    /// Drops what is kept for the job.
    Release,
}

#[derive(Serialize, Deserialize)]
pub enum Reply {
    Problem(ProblemSummary),
    Progress(Progress),
    /// With the image that attains it, unless that is a volume.
    Optimum(Optimum, Option<Picture>),
    Looked {
        image: Picture,
        truth: Option<Picture>,
    },
    File(Attached<js_sys::ArrayBuffer>),
    Picture(Picture),
    /// As JSON.
    Timings(String),
    Choice(ScanChoice),
    Scan(Box<ScanReport>),
    Advice(Advice),
    Weight(WeightSearch),
    Verdict(Verdict),
    Records(Vec<Record>),
    /// The input cannot be used: the cause and the remedy.
    Refused(String),
}

/// What the page shows of a prepared problem.
#[derive(Clone, PartialEq, Serialize, Deserialize)]
pub struct ProblemSummary {
    pub truth: Option<Picture>,
    pub data: Picture,
    /// The most subsets that there can be.
    pub views: usize,
    pub notices: Vec<String>,
}
