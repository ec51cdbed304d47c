//! Regenerates the tables of `docs/validation.md` and `docs/auto.md`, and fails if a figure is off.
//!
//! ```sh
//! cargo run --release --example figures -- paper DIR
//! cargo run --release --example figures -- auto [DIR]
//! cargo run --release --example figures -- held-out ROUNDS
//! cargo run --release --example figures -- tuning ROUNDS
//! ```
//!
//! DIR holds the authors' data, as `docs/validation.md` describes. The last two take the halves of the
//! generator, whose rounds have one problem of each kind.

mod arrival;
mod auto;
mod generator;
mod paper;

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use sinoptic::experiment::{Experiment, Problem, Run, RunSpec, Workbench};

use crate::arrival::Solved;

type Fallible<T> = Result<T, Box<dyn std::error::Error + Send + Sync>>;

fn main() -> Fallible<()> {
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    match Vec::from_iter(arguments.iter().map(String::as_str))[..] {
        ["paper", folder] => paper::tables(Path::new(folder)),
        ["auto"] => auto::on_the_hard_cases(),
        ["auto", folder] => auto::on_the_papers(Path::new(folder)).and(auto::on_the_hard_cases()),
        ["tuning", rounds] => auto::on_generated(generator::tuning(rounds.parse()?)),
        ["held-out", rounds] => auto::on_generated(generator::held_out(rounds.parse()?)),
        _ => Err("Give `paper DIR`, `auto [DIR]`, `tuning ROUNDS` or `held-out ROUNDS`".into()),
    }
}

/// An experiment file, with the files beside it.
struct Stored(PathBuf);

impl Stored {
    /// One of the authors' problems.
    fn of_the_paper(folder: &Path, name: &str) -> Self {
        let own = if name.starts_with("walnut") { "paper-walnut" } else { "paper-shepp-logan" };
        Self(folder.join(own).join(format!("{name}.toml")))
    }

    fn read(path: &Path) -> Fallible<Vec<u8>> {
        Ok(std::fs::read(path).map_err(|error| format!("{}: {error}", path.display()))?)
    }

    fn beside(&self, name: &str) -> Fallible<Vec<u8>> {
        Self::read(&self.0.with_file_name(name))
    }

    fn problem(&self) -> Fallible<Arc<Problem>> {
        let experiment = Experiment::parse(&Self::read(&self.0)?)?;
        let mut files = BTreeMap::<String, Arc<[u8]>>::new();
        for name in experiment.files() {
            files.insert(name.clone(), self.beside(&name)?.into());
        }
        Ok(Workbench::default().prepare(&experiment, &files)?)
    }

    fn solved(&self, minimiser: &str) -> Fallible<Solved> {
        let array = sinoptic::io::read_array(minimiser, &self.beside(minimiser)?, None)?;
        Ok(Solved { problem: self.problem()?, minimiser: array.into_dimensionality()? })
    }

    /// A number in a JSON file.
    fn figure(&self, name: &str, key: &str) -> Fallible<f64> {
        let figures: serde_json::Value = serde_json::from_slice(&self.beside(name)?)?;
        Ok(figures[key].as_f64().ok_or_else(|| format!("{name} has no `{key}`"))?)
    }
}

/// One of the authors' problems, whose optimum is known.
struct Known {
    problem: Arc<Problem>,
    optimum: f64,
    /// The gap to reach: 10⁻⁵ (Φ(x₀) − Φ*).
    target: f64,
}

impl Known {
    fn open(folder: &Path, name: &str) -> Fallible<Self> {
        let stored = Stored::of_the_paper(folder, name);
        let figure = |key| stored.figure(&format!("{name}.json"), key);
        let optimum = figure("objective")?;
        let target = 1e-5 * (figure("objective_at_zero")? - optimum);
        Ok(Self { problem: stored.problem()?, optimum, target })
    }

    fn run(&self, spec: &RunSpec, seed: u64) -> sinoptic::Result<Run> {
        Run::new(&seeded(&self.problem, seed), spec)
    }
}

/// The same problem with another seed for its runs, and no truth to be scored against.
fn seeded(problem: &Problem, seed: u64) -> Arc<Problem> {
    let mut seeded = Problem::new(problem.model.clone());
    seeded.seed = seed;
    Arc::new(seeded)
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
