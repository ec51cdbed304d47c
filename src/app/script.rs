//! Scripts as the programs handle them: copies of built-in methods, and where a fault is.

use serde::{Deserialize, Serialize};

use crate::experiment::RunSpec;
use crate::solver::Value;
use crate::{Error, Result};

pub const ALGORITHM: &str = "script";

macro_rules! copies {
    ($($name:literal),+) => { [$(($name, include_str!(concat!("../../assets/scripts/", $name, ".toml")))),+] };
}

/// The methods that have a script equal to them.
const COPIES: [(&str, &str); 7] = copies!("pgd", "fista", "sgd", "saga", "svrg", "pdhg", "spdhg");

/// The settings that a copy takes over. It has the method's usual value of all others.
const CARRIED: [&str; 4] = ["subsets", "sampling", "partition", "prox_iterations"];

#[derive(Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Script {
    pub setup: String,
    pub update: String,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Part {
    Setup,
    Update,
}

impl Part {
    pub const ALL: [Self; 2] = [Self::Setup, Self::Update];

    pub fn key(self) -> &'static str {
        ["setup", "update"][self as usize]
    }

    /// The part and the line that a message is about, and the rest of it.
    pub fn locate(message: &str) -> Option<(Self, usize, &str)> {
        Self::ALL.into_iter().find_map(|part| {
            let (_, rest) = message.split_once(&format!("`{}`, line ", part.key()))?;
            let (line, rest) = rest.split_once(": ")?;
            Some((part, line.parse().ok()?, rest))
        })
    }
}

impl Script {
    pub fn of(run: &RunSpec) -> Self {
        let [setup, update] = Part::ALL
            .map(|part| run.settings.get(part.key()).map(Value::to_string).unwrap_or_default());
        Self { setup, update }
    }

    pub fn copy_of(algorithm: &str) -> Option<Self> {
        let (_, text) = COPIES.iter().find(|(name, _)| *name == algorithm)?;
        text.parse::<toml::Table>().and_then(toml::Table::try_into).ok()
    }

    pub fn has_copy(algorithm: &str) -> bool {
        COPIES.iter().any(|(name, _)| *name == algorithm)
    }

    pub fn part(&self, part: Part) -> &str {
        [&self.setup, &self.update][part as usize]
    }

    pub fn part_mut(&mut self, part: Part) -> &mut String {
        if part == Part::Setup { &mut self.setup } else { &mut self.update }
    }

    /// Makes it a run's algorithm.
    pub fn put_in(&self, run: &mut RunSpec) -> Result<()> {
        run.algorithm = ALGORITHM.into();
        Part::ALL.into_iter().try_for_each(|part| run.settings.set(part.key(), self.part(part)))
    }
}

pub fn is_among(runs: &[RunSpec]) -> bool {
    runs.iter().any(|run| run.algorithm == ALGORITHM)
}

/// A run as a script, and those of its keys that the script does not follow.
pub fn copy(run: &RunSpec) -> Result<(RunSpec, Vec<&'static str>)> {
    let script = Script::copy_of(&run.algorithm).ok_or_else(|| {
        let names: Vec<_> = COPIES.iter().map(|(name, _)| *name).collect();
        Error::new(
            format!("`{}` has no script", run.algorithm),
            format!("Copy one of {}", names.join(", ")),
        )
    })?;
    // The copies weigh each subset by n, as importance sampling does not.
    let is_carried = |key, value: &Value| CARRIED.contains(&key) && *value != "importance".into();
    let left_out: Vec<_> = run
        .settings
        .iter()
        .filter(|&(key, value)| !is_carried(key, value))
        .map(|(key, _)| key)
        .collect();
    let mut copy = run.clone();
    left_out.iter().for_each(|key| copy.settings.remove(key));
    script.put_in(&mut copy)?;
    Ok((copy, left_out))
}
