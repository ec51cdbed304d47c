//! A `[[run]]` table: an algorithm, its parameters, where it starts and when it stops.

use serde::{Deserialize, Serialize};
use toml::{Table, Value};

use super::key::{number, quoted, spelling};
use super::keys::{NONNEGATIVE, REAL};
use super::read::{misplaced, respell, tables};
use crate::Kind::{self, Count, List, Number, Text};
use crate::problem::Outline;
use crate::solver::{self, Algorithm, Parameter, Settings};
use crate::{Error, Result, choice};

const MAX_RUNS: usize = 64;
const MAX_NAME: usize = 100;

/// The keys that every run has, besides its algorithm's parameters.
const OWN_KEYS: [(&str, Kind); 7] = [
    ("name", Text),
    ("algorithm", Text),
    ("passes", Number(1e-3, 1e9)),
    ("iterations", Count(1, 1 << 50)),
    ("seconds", Number(1e-3, 1e9)),
    ("tolerance", NONNEGATIVE),
    ("start", Kind::Any),
];

/// One run. It stops at the first limit that it reaches.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct RunSpec {
    /// Its label. If it is empty, [`contenders`](super::Experiment::contenders) gives it the algorithm's.
    pub name: String,
    /// A name from the catalogue.
    pub algorithm: String,
    /// The most data passes.
    pub passes: Option<f64>,
    /// The most iterations.
    pub iterations: Option<u64>,
    /// The most seconds of the solver's work.
    pub seconds: Option<f64>,
    /// How near the optimum is near enough.
    pub tolerance: Option<f64>,
    /// The first iterate.
    pub start: Start,
    /// The algorithm's parameters.
    pub settings: Settings,
}

/// The first iterate of a run.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub enum Start {
    /// Zero, or what the problem needs instead.
    #[default]
    Default,
    /// The filtered backprojection of the data.
    Fbp,
    /// A flat image.
    Constant(f64),
    /// Each pixel, row by row.
    Values(Vec<f64>),
}

impl RunSpec {
    /// A run of this algorithm with every default.
    pub fn new(algorithm: &str) -> Self {
        Self {
            name: String::new(),
            algorithm: algorithm.into(),
            passes: None,
            iterations: None,
            seconds: None,
            tolerance: None,
            start: Start::Default,
            settings: Settings::default(),
        }
    }

    /// A copy with one key of its table set.
    pub fn with(&self, key: &str, value: impl Into<Value>) -> Result<Self> {
        self.edited(key, Some(value.into()))
    }

    /// Refuses a run that does not fit the problem, and names the algorithms that do.
    pub fn check(&self, outline: &Outline) -> Result<()> {
        let fits = || {
            Algorithm::find(&self.algorithm)?.check(outline, &self.settings)?;
            match &self.start {
                Start::Fbp if !outline.tomographic => {
                    Err(Error::new("`start = \"fbp\"` needs a CT scan", "Leave `start` out"))
                }
                Start::Values(values) if values.len() != outline.grid.values() => Err(Error::new(
                    format!(
                        "`start` has {} values, but the image has {}",
                        values.len(),
                        outline.grid.values()
                    ),
                    "Give one for each pixel, or a single number",
                )),
                _ => Ok(()),
            }
        };
        fits().map_err(|error| {
            error.at(format!(
                "run `{}`",
                if self.name.is_empty() { &self.algorithm } else { &self.name }
            ))
        })
    }

    pub(super) fn edited(&self, key: &str, value: Option<Value>) -> Result<Self> {
        let mut table = self.to_table();
        match value {
            Some(value) => table.insert(spelling(key), value),
            None => table.remove(&spelling(key)),
        };
        Self::from_table(&table)
    }

    /// Whether this key makes a difference to it.
    pub(super) fn uses(&self, key: &str) -> bool {
        let parameter = Algorithm::find(&self.algorithm).ok().zip(Parameter::find(key).ok());
        parameter.is_none_or(|(algorithm, parameter)| algorithm.uses(parameter, &self.settings))
    }

    /// The keys that are set, in the order of the file.
    pub(super) fn entries(&self) -> Vec<(&'static str, Value)> {
        let start = match &self.start {
            Start::Default => None,
            Start::Fbp => Some("fbp".into()),
            Start::Constant(value) => Some((*value).into()),
            Start::Values(values) => Some(values.clone().into()),
        };
        let own = [
            (!self.name.is_empty()).then(|| self.name.clone().into()),
            Some(self.algorithm.clone().into()),
            self.passes.map(whole_if_possible),
            self.iterations.map(|count| Value::Integer(count as i64)),
            self.seconds.map(whole_if_possible),
            self.tolerance.map(Value::Float),
            start,
        ];
        let mut entries: Vec<_> =
            OWN_KEYS.iter().zip(own).filter_map(|(&(key, _), value)| Some((key, value?))).collect();
        entries.extend(self.settings.iter().map(|(key, value)| match value {
            solver::Value::Number(number) => (key, whole_if_possible(*number)),
            solver::Value::Flag(flag) => (key, Value::Boolean(*flag)),
            solver::Value::Name(name) => (key, Value::String(name.to_string())),
        }));
        entries
    }

    fn to_table(&self) -> Table {
        self.entries().into_iter().map(|(key, value)| (key.to_owned(), value)).collect()
    }

    fn from_table(table: &Table) -> Result<Self> {
        let mut run = Self::new("");
        for (key, value) in respell(table)? {
            let Some(&(key, kind)) = OWN_KEYS.iter().find(|own| own.0 == key) else {
                run.set_parameter(&key, &value)?;
                continue;
            };
            let value = kind.accept(key, &value)?;
            let text = value.as_str().unwrap_or_default().trim();
            match key {
                "name" if text.chars().count() > MAX_NAME || text.contains(char::is_control) => {
                    let remedy = format!("Give one line of up to {MAX_NAME} characters");
                    return Err(Error::new(format!("`name` cannot be {}", quoted(&value)), remedy));
                }
                "name" => run.name = text.into(),
                "algorithm" => run.algorithm = Algorithm::find(text)?.name.into(),
                "passes" => run.passes = value.as_float(),
                "iterations" => run.iterations = value.as_integer().map(|count| count as u64),
                "seconds" => run.seconds = value.as_float(),
                "tolerance" => run.tolerance = value.as_float(),
                _ => run.start = Start::read(&value)?,
            }
        }
        if run.algorithm.is_empty() {
            return Err(Error::new(
                "`algorithm` is missing",
                "Name one, as in `algorithm = \"saga\"`",
            ));
        }
        Ok(run)
    }

    fn set_parameter(&mut self, key: &str, value: &Value) -> Result<()> {
        let Ok(parameter) = Parameter::find(key) else {
            let known = OWN_KEYS
                .iter()
                .map(|own| own.0)
                .chain(Parameter::all().iter().map(|parameter| parameter.key));
            return Err(misplaced(key).unwrap_or_else(|| Error::unknown("key", key, known)));
        };
        match parameter.kind.accept(key, value)? {
            Value::Boolean(flag) => self.settings.set(key, flag),
            Value::String(name) => self.settings.set(key, name.as_str()),
            value => self.settings.set(key, number(&value).unwrap_or(f64::NAN)),
        }
    }
}

impl Start {
    fn read(value: &Value) -> Result<Self> {
        let numbers = |value| {
            Ok::<_, Error>(
                List(&REAL).accept("start", value)?.try_into::<Vec<f64>>().unwrap_or_default(),
            )
        };
        match (value, number(value)) {
            (Value::Array(_), _) => numbers(value).map(Self::Values),
            (_, Some(constant)) => REAL.accept("start", value).map(|_| Self::Constant(constant)),
            _ => match choice::canonical(value.as_str().unwrap_or_default()).as_str() {
                "default" => Ok(Self::Default),
                "zero" => Ok(Self::Constant(0.0)),
                "fbp" => Ok(Self::Fbp),
                _ => Err(Error::new(
                    format!("`start` cannot be {}", quoted(value)),
                    "Give \"default\", \"zero\", \"fbp\", a number, or a list with a number for each pixel",
                )),
            },
        }
    }
}

fn whole_if_possible(number: f64) -> Value {
    if number.fract() == 0.0 && number.abs() < 1e15 {
        Value::Integer(number as i64)
    } else {
        Value::Float(number)
    }
}

pub(super) fn read_all(runs: &Value) -> Result<Vec<RunSpec>> {
    let read = |(index, table)| {
        RunSpec::from_table(table)
            .map_err(|error| error.at(format!("[[run]] number {}", index + 1)))
    };
    tables("run", runs)?.into_iter().enumerate().map(read).collect()
}

pub(super) fn check_list(runs: &[RunSpec]) -> Result<()> {
    if runs.len() > MAX_RUNS {
        let cause = format!("there are {} runs, and the limit is {MAX_RUNS}", runs.len());
        return Err(Error::new(cause, "Remove some, or vary a key in [sweep]"));
    }
    let named = runs.iter().enumerate().filter(|(_, run)| !run.name.is_empty());
    let mut repeated =
        named.filter(|&(index, run)| runs[..index].iter().any(|other| other.name == run.name));
    repeated.next().map_or(Ok(()), |(_, run)| {
        Err(Error::new(
            format!("two runs are named `{}`", run.name),
            "Give each run a `name` of its own",
        ))
    })
}

impl Serialize for RunSpec {
    fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        self.to_table().serialize(serializer)
    }
}

impl<'de> Deserialize<'de> for RunSpec {
    fn deserialize<D: serde::Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        Self::from_table(&Table::deserialize(deserializer)?).map_err(serde::de::Error::custom)
    }
}
