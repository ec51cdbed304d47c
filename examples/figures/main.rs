//! Regenerates the tables of `docs/validation.md` and `docs/auto.md`, and fails if a figure is off.
//!
//! ```sh
//! cargo run --release --example figures -- paper DIR
//! cargo run --release --example figures -- auto [DIR]
//! ```
//!
//! DIR holds the authors' data, as `docs/validation.md` describes.

mod auto;
mod paper;

use std::collections::BTreeMap;
use std::path::Path;
use std::sync::Arc;

use sinoptic::experiment::{Experiment, Problem, Run, RunSpec, Workbench};

type Fallible<T> = Result<T, Box<dyn std::error::Error + Send + Sync>>;

fn main() -> Fallible<()> {
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    match (arguments.first().map(String::as_str), arguments.get(1).map(Path::new)) {
        (Some("paper"), Some(folder)) => paper::tables(folder),
        (Some("auto"), folder) => auto::tables(folder),
        _ => Err("Give `paper DIR` or `auto [DIR]`".into()),
    }
}

/// A problem whose optimum is known.
struct Known {
    problem: Arc<Problem>,
    optimum: f64,
    /// The gap to reach: 10⁻⁵ (Φ(x₀) − Φ*).
    target: f64,
}

impl Known {
    fn new(problem: Arc<Problem>, optimum: f64, at_start: f64) -> Self {
        Self { problem, optimum, target: 1e-5 * (at_start - optimum) }
    }

    /// One of the authors' problems.
    fn open(folder: &Path, name: &str) -> Fallible<Self> {
        let folder = folder.join(if name.starts_with("walnut") {
            "paper-walnut"
        } else {
            "paper-shepp-logan"
        });
        let read = |extension: &str| {
            let path = folder.join(format!("{name}.{extension}"));
            std::fs::read(&path).map_err(|error| format!("{}: {error}", path.display()))
        };
        let files = BTreeMap::from([(format!("{name}.npy"), Arc::<[u8]>::from(read("npy")?))]);
        let problem = Workbench::default().prepare(&Experiment::parse(&read("toml")?)?, &files)?;
        let figures: BTreeMap<String, f64> = serde_json::from_slice(&read("json")?)?;
        Ok(Self::new(problem, figures["objective"], figures["objective_at_zero"]))
    }

    fn run(&self, spec: &RunSpec, seed: u64) -> sinoptic::Result<Run> {
        let mut seeded = Problem::new(self.problem.model.clone());
        seeded.seed = seed;
        Run::new(&Arc::new(seeded), spec)
    }
}

/// The pairs of `"a = 1, b.c = 'two'"`.
fn assignments(text: &str) -> impl Iterator<Item = Fallible<(&str, toml::Value)>> {
    text.split(',')
        .filter_map(|pair| pair.split_once('='))
        .map(|(key, value)| Ok((key.trim(), value.trim().parse()?)))
}

fn spec(keys: &str) -> Fallible<RunSpec> {
    assignments(keys).try_fold(RunSpec::new("auto"), |spec, pair| {
        let (key, value) = pair?;
        Ok(spec.with(key, value)?)
    })
}
