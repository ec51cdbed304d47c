//! A volume's latest image and curve, from which a run that was stopped or killed goes on.
//!
//! The file is one line of JSON and then the image as little-endian `float32`. It takes its place whole or not at all.

use std::fs::File;
use std::io::{BufRead, BufReader, Read, Write};
use std::path::PathBuf;
use std::time::{Duration, Instant};

use serde::{Deserialize, Serialize};
use sinoptic::array::{Array, Grid};
use sinoptic::experiment::{Experiment, RunSpec, Sample};

use crate::system::failure::Outcome;
use crate::system::output::Batch;
use sinoptic::app::native::folder::Folder;

const FORMAT: u32 = 1;
const LEAST_INTERVAL: Duration = Duration::from_secs(1);
/// Saving takes at most one part in this many of a run's time.
const THRIFT: u32 = 20;
const LONGEST_HEADER: u64 = 64 << 20;

#[derive(Serialize, Deserialize)]
struct Header {
    format: u32,
    task: Task,
    samples: Vec<Sample>,
}

/// What a checkpoint belongs to.
#[derive(Clone, PartialEq, Serialize, Deserialize)]
struct Task {
    /// The experiment with this run alone, and without its `passes`.
    experiment: String,
    /// The length of each of its files, and when that was last changed.
    files: Vec<(u64, u64)>,
}

pub struct Checkpoint {
    pub path: PathBuf,
    task: Task,
}

impl Checkpoint {
    pub fn new(path: PathBuf, experiment: &Experiment, spec: &RunSpec, folder: &Folder) -> Self {
        let mut own = experiment.clone();
        own.runs = vec![spec.clone()];
        own.runs[0].passes = None;
        let stamp = |name: &String| {
            let metadata = folder.path(name).metadata().ok()?;
            Some((
                metadata.len(),
                metadata.modified().ok()?.duration_since(std::time::UNIX_EPOCH).ok()?.as_micros()
                    as u64,
            ))
        };
        Self {
            path,
            task: Task {
                experiment: own.to_toml(),
                files: own.files().iter().filter_map(stamp).collect(),
            },
        }
    }

    /// The saved image and samples, if there are any. The error says why they are of no use.
    pub fn load(&self, grid: Grid) -> Result<Option<(Array, Vec<Sample>)>, &'static str> {
        const DAMAGED: &str = "is damaged, or from a later release";
        let Ok(file) = File::open(&self.path) else { return Ok(None) };
        let (mut file, mut line) = (BufReader::new(file), Vec::new());
        file.by_ref().take(LONGEST_HEADER).read_until(b'\n', &mut line).map_err(|_| DAMAGED)?;
        let header: Header = serde_json::from_slice(&line).map_err(|_| DAMAGED)?;
        if header.format != FORMAT || header.samples.is_empty() {
            return Err(DAMAGED);
        }
        let parsed = |task: &Task| Experiment::parse(task.experiment.as_bytes()).ok();
        if header.task.files != self.task.files || parsed(&header.task) != parsed(&self.task) {
            return Err("belongs to another experiment, or to other data");
        }
        let (mut image, mut row) = (Array::filled(grid, 0.0), vec![0; 4 * grid.columns]);
        for values in image.values_mut().chunks_mut(grid.columns) {
            file.read_exact(&mut row).map_err(|_| DAMAGED)?;
            values
                .iter_mut()
                .zip(row.as_chunks().0)
                .for_each(|(value, &bytes)| *value = f32::from_le_bytes(bytes));
        }
        let is_finite = image.values().iter().all(|value| value.is_finite());
        is_finite.then_some(Some((image, header.samples))).ok_or(DAMAGED)
    }

    /// Saves them, and gives the time before which it is not worth saving again.
    pub fn save(&self, image: &[f32], samples: Vec<Sample>) -> Outcome<Instant> {
        let began = Instant::now();
        let header = serde_json::json!(Header { format: FORMAT, task: self.task.clone(), samples })
            .to_string()
            + "\n";
        let mut batch = Batch::default();
        batch.add_with(&self.path, |file| {
            file.write_all(header.as_bytes())?;
            let bytes =
                |part: &[f32]| Vec::from_iter(part.iter().flat_map(|value| value.to_le_bytes()));
            image.chunks(1 << 16).try_for_each(|part| file.write_all(&bytes(part)))
        })?;
        batch.commit()?;
        Ok(Instant::now() + LEAST_INTERVAL.max(THRIFT * began.elapsed()))
    }

    pub fn first_due() -> Instant {
        Instant::now() + LEAST_INTERVAL
    }

    pub fn remove(&self) {
        // There is none if the run was short.
        let _ = std::fs::remove_file(&self.path);
    }
}
