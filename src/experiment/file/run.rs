//! A `[[run]]` table: an algorithm, its parameters, where it starts and when it stops.

use serde::Serialize;
use toml::{Table, Value};

use crate::problem::Outline;
use crate::solver::{self, Algorithm, Parameter, RUN_KEYS, Settings};
use crate::{Error, Result};

const MAX_RUNS: usize = 64;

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
    /// The image in this file, which the [`Workbench`](crate::experiment::Workbench) reads with the problem.
    File(String),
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

    /// Refuses a run that does not fit the problem, and names the algorithms that do.
    pub fn check(&self, outline: &Outline) -> Result<()> {
        let fits = || {
            let algorithm = Algorithm::find(&self.algorithm)?;
            algorithm.check(outline, &self.settings)?;
            solver::script::check(algorithm, &self.settings)?;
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
        fits().map_err(|error| error.at(format!("run `{}`", self.label())))
    }

    /// What a message calls it.
    pub(crate) fn label(&self) -> &str {
        if self.name.is_empty() { &self.algorithm } else { &self.name }
    }

    pub(crate) fn start_file(&self) -> Option<&str> {
        if let Start::File(name) = &self.start { Some(name) } else { None }
    }

    /// Every key that a run can have, whatever its algorithm.
    pub fn keys() -> impl Iterator<Item = &'static str> {
        RUN_KEYS.into_iter().chain(Parameter::all().iter().map(|parameter| parameter.key))
    }

    /// Whether this key makes a difference to it.
    pub fn uses(&self, key: &str) -> bool {
        let parameter = Algorithm::find(&self.algorithm).ok().zip(Parameter::find(key).ok());
        parameter.is_none_or(|(algorithm, parameter)| algorithm.uses(parameter, &self.settings))
    }

    /// The keys that are set, in the order of the file.
    pub(super) fn entries(&self) -> Vec<(&'static str, Value)> {
        let start = match &self.start {
            Start::Default | Start::File(_) => None,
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
            self.start_file().map(Value::from),
        ];
        let mut entries: Vec<_> =
            RUN_KEYS.into_iter().zip(own).filter_map(|(key, value)| Some((key, value?))).collect();
        entries.extend(self.settings.iter().map(|(key, value)| match value {
            solver::Value::Number(number) => (key, whole_if_possible(*number)),
            solver::Value::Flag(flag) => (key, Value::Boolean(*flag)),
            solver::Value::Name(name) => (key, Value::String(name.to_string())),
        }));
        entries
    }

    pub(super) fn to_table(&self) -> Table {
        self.entries().into_iter().map(|(key, value)| (key.to_owned(), value)).collect()
    }
}

fn whole_if_possible(number: f64) -> Value {
    if number.fract() == 0.0 && number.abs() < 1e15 {
        Value::Integer(number as i64)
    } else {
        Value::Float(number)
    }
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
