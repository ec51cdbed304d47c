//! How far the page wants a run to go, and what comes back.

use serde::{Deserialize, Serialize};

use super::look::Look;
use super::picture::Picture;
use crate::experiment::{Sample, Warning};

/// The first passes change the image most. All their frames are sent, and they are the last to be thinned out.
pub const EARLY_PASSES: f64 = 10.0;

/// Of frames at these passes, the one that leaves the smallest hole, relative to the passes before
/// it. It is never the last, and the first only if there is no other.
pub fn least_missed(count: usize, passes: impl Fn(usize) -> f64) -> usize {
    let hole = |index: &usize| {
        (passes(index + 1) - passes(index - 1)) / (passes(index - 1) + EARLY_PASSES)
    };
    (1..count - 1).min_by(|a, b| hole(a).total_cmp(&hole(b))).unwrap_or(0)
}

/// How far to take a run.
#[derive(Clone, Copy, Serialize, Deserialize)]
pub struct RunOptions {
    /// Stop at this many passes, or sooner if the worker's time slice is over.
    pub until: f64,
    /// The least number of passes between frames, after the first few.
    pub frame_spacing: f64,
    pub samples_per_pass: usize,
    pub look: Look,
}

/// What a run has done since the last request.
#[derive(Serialize, Deserialize)]
pub struct Progress {
    pub samples: Vec<Sample>,
    pub frames: Vec<Frame>,
    /// Of a volume, the iterations of all frames that the worker can still look at.
    pub kept: Option<Vec<u64>>,
    pub info: RunInfo,
}

/// How a run stands.
#[derive(Default, Serialize, Deserialize)]
pub struct RunInfo {
    /// The passes that it is expected to take in all, once it can tell.
    pub expected_passes: Option<f64>,
    pub termination: Option<Termination>,
    pub notes: Vec<String>,
    pub warnings: Vec<Warning>,
    pub memory_bytes: usize,
}

/// A run's image at one of its samples.
#[derive(Clone, PartialEq, Serialize, Deserialize)]
pub struct Frame {
    pub sample: Sample,
    pub image: Picture,
    /// How that shows a volume.
    pub look: Option<Look>,
    /// The views that the last step used.
    pub views: Vec<usize>,
}

#[derive(Clone, PartialEq, Serialize, Deserialize)]
pub enum Termination {
    Finished,
    Diverged {
        pass: f64,
    },
    /// The run was refused, or its worker failed.
    Failed(String),
}
