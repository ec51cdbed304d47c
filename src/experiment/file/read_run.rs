//! From a `[[run]]` table to a [`RunSpec`].

use serde::Deserialize;
use toml::{Table, Value};

use super::keys::misplaced;
use super::run::{RunSpec, Start};
use super::value::{NONNEGATIVE, REAL, number, quoted, respell, spelling, tables};
use crate::Kind::{self, Count, List, Number, Text};
use crate::solver::{Algorithm, Parameter, RUN_KEYS};
use crate::{Error, Result, choice};

const MAX_NAME: usize = 100;

/// The values of each of [`RUN_KEYS`].
const KINDS: [Kind; RUN_KEYS.len()] = [
    Text,
    Text,
    Number(1e-3, 1e9),
    Count(1, 1 << 50),
    Number(1e-3, 1e9),
    NONNEGATIVE,
    Kind::Any,
    Kind::File,
];

/// A run has one of these keys at most.
const STARTS: [&str; 2] = ["start", "start_file"];

impl RunSpec {
    /// A copy with one key of its table set.
    pub fn with(&self, key: &str, value: impl Into<Value>) -> Result<Self> {
        self.edited(key, Some(value.into()))
    }

    pub(super) fn edited(&self, key: &str, value: Option<Value>) -> Result<Self> {
        let mut table = self.to_table();
        if value.is_some() && STARTS.contains(&&*spelling(key)) {
            table.retain(|key, _| !STARTS.contains(&key));
        }
        match value {
            Some(value) => table.insert(spelling(key), value),
            None => table.remove(&spelling(key)),
        };
        Self::from_table(&table)
    }

    fn from_table(table: &Table) -> Result<Self> {
        let mut run = Self::new("");
        let table = respell(table)?;
        if STARTS.iter().all(|key| table.contains_key(*key)) {
            return Err(Error::new(
                "there is both a `start` and a `start_file`",
                "Keep one of them",
            ));
        }
        for (key, value) in table {
            let Some((key, kind)) = RUN_KEYS.into_iter().zip(KINDS).find(|own| own.0 == key) else {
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
                "start_file" => run.start = Start::File(text.into()),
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
            return Err(misplaced(key).unwrap_or_else(|| Error::unknown("key", key, Self::keys())));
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
                    "Give \"default\", \"zero\", \"fbp\", a number, or a list with a number for each pixel. An image goes in `start_file`",
                )),
            },
        }
    }
}

pub(super) fn read_all(runs: &Value) -> Result<Vec<RunSpec>> {
    let read = |(index, table)| {
        RunSpec::from_table(table)
            .map_err(|error| error.at(format!("[[run]] number {}", index + 1)))
    };
    tables("run", runs)?.into_iter().enumerate().map(read).collect()
}

impl<'de> Deserialize<'de> for RunSpec {
    fn deserialize<D: serde::Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        Self::from_table(&Table::deserialize(deserializer)?).map_err(serde::de::Error::custom)
    }
}
