//! What a worker makes of a bare scan.

use serde::{Deserialize, Serialize};

use super::picture::Picture;
use crate::experiment::scan::Guess;

/// Which of several files or folders is the scan.
#[derive(Default, Serialize, Deserialize)]
pub struct ScanChoice {
    pub name: String,
    /// The files that it leads to by itself.
    pub used: Vec<String>,
}

#[derive(Serialize, Deserialize)]
pub struct ScanReport {
    /// The path and the description of each array that could be the scan.
    pub arrays: Vec<(String, String)>,
    /// Or the cause and the remedy, if the answers make no scan of the file.
    pub outcome: Result<Imported, String>,
}

#[derive(Clone, PartialEq, Serialize, Deserialize)]
pub struct Imported {
    /// The commented experiment file.
    pub experiment: String,
    pub guesses: Vec<Guess>,
    pub notices: Vec<String>,
    /// Where the result contradicts physics.
    pub warnings: Vec<String>,
    pub slices: usize,
    pub sinogram: Picture,
    pub preview: Picture,
    /// The preview's black and white.
    pub window: (f32, f32),
}
