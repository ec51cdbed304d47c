//! The `[sweep]` table: which keys vary, and what counts as arriving.

use serde::{Deserialize, Serialize};
use toml::Value;

use crate::choice::choice;
use crate::experiment::statistics::rounded;
use crate::{Error, Result};

pub(super) const MAX_VALUES: u64 = 1000;

choice! {
    /// How far an iterate is from the solution x*.
    pub enum Measure as "measure" {
        Objective = "objective", "Objective", "Φ(x) − Φ*, as a fraction of its value at the default start.";
        Distance = "distance", "Distance", "‖x − x*‖, as a fraction of ‖x*‖.";
    }
}

/// The `[sweep]` table.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct SweepSpec {
    /// The keys that vary. Every combination of their values is tried.
    pub vary: Vec<Vary>,
    /// How many seeds, counting up from the experiment's.
    pub repeats: usize,
    /// The error that is followed.
    pub measure: Measure,
    /// A run has arrived once its error is at most this.
    pub target: f64,
    /// Whether to record seconds, which differ from one machine to the next.
    pub timed: bool,
}

impl Default for SweepSpec {
    fn default() -> Self {
        Self {
            vary: Vec::new(),
            repeats: 1,
            measure: Measure::Objective,
            target: 1e-5,
            timed: false,
        }
    }
}

/// One key of a sweep, with a list of values or a range.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct Vary {
    /// A dotted key, as [`Experiment::with`](super::Experiment::with) takes it.
    pub key: String,
    /// Its values, listed.
    pub values: Option<Vec<Value>>,
    /// The first value of a range.
    pub from: Option<f64>,
    /// The last value of a range.
    pub to: Option<f64>,
    /// The number of values in a range.
    pub count: Option<usize>,
    /// Whether a range has equal ratios instead of equal steps.
    pub log: Option<bool>,
}

impl Vary {
    /// A key with listed values.
    pub fn listed(key: &str, values: Vec<Value>) -> Self {
        Self { key: key.into(), values: Some(values), ..Self::default() }
    }

    /// The values, with a range written out.
    pub(crate) fn expand(&self) -> Result<Vec<Value>> {
        let log = self.log == Some(true);
        match (&self.values, self.from, self.to, self.count) {
            (Some(values), None, None, None) if values.len() as u64 <= MAX_VALUES => {
                Ok(values.clone())
            }
            (None, Some(from), Some(to), Some(count)) if !log || (from > 0.0 && to > 0.0) => {
                let at = |index: usize| {
                    let t = index as f64 / (count - 1).max(1) as f64;
                    let value =
                        if log { from * libm::pow(to / from, t) } else { from + t * (to - from) };
                    // Twelve digits turn 0.30000000000000004 into the 0.3 that was meant.
                    Value::Float(rounded(value, 12))
                };
                Ok((0..count).map(at).collect())
            }
            _ => Err(Error::new(
                "its values are not clear",
                format!(
                    "Give either up to {MAX_VALUES} `values`, or `from`, `to` and `count`, with positive ends for `log`"
                ),
            )),
        }
    }
}
