//! A run's choices of parameters, checked as they are made.

use std::borrow::Cow;
use std::collections::BTreeMap;

use super::parameter::{ALL, Parameter};
use crate::error::excerpt;
use crate::{Kind, Result, choice};

/// The value of a parameter.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Value {
    /// A count or a real number.
    Number(f64),
    /// On or off.
    Flag(bool),
    /// One of a choice's alternatives.
    Name(Cow<'static, str>),
}

impl From<f64> for Value {
    fn from(number: f64) -> Self {
        Self::Number(number)
    }
}

impl From<usize> for Value {
    fn from(count: usize) -> Self {
        Self::Number(count as f64)
    }
}

impl From<bool> for Value {
    fn from(flag: bool) -> Self {
        Self::Flag(flag)
    }
}

impl From<&str> for Value {
    fn from(name: &str) -> Self {
        Self::Name(name.to_owned().into())
    }
}

impl std::fmt::Display for Value {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        match self {
            Self::Number(number) => number.fmt(f),
            Self::Flag(flag) => flag.fmt(f),
            Self::Name(name) => name.fmt(f),
        }
    }
}

/// Parameters by key. Those left out take the algorithm's defaults.
///
/// ```
/// use sinoptic::solver::Settings;
///
/// let settings = Settings::default().with("subsets", 60)?.with("sampling", "shuffle")?;
/// assert!(settings.with("subsets", 0).is_err());
/// # Ok::<(), sinoptic::Error>(())
/// ```
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Settings(BTreeMap<&'static str, Value>);

impl Settings {
    /// Sets a parameter, or refuses an unknown key or a value out of range.
    pub fn set(&mut self, key: &str, value: impl Into<Value>) -> Result<()> {
        let parameter = Parameter::find(key)?;
        self.0.insert(parameter.key, accept(parameter, value.into())?);
        Ok(())
    }

    /// [`Self::set`], for chaining.
    pub fn with(mut self, key: &str, value: impl Into<Value>) -> Result<Self> {
        self.set(key, value).map(|()| self)
    }

    /// Returns a parameter to its default.
    pub fn remove(&mut self, key: &str) {
        self.0.remove(key);
    }

    /// A parameter's value, if it was set.
    pub fn get(&self, key: &str) -> Option<&Value> {
        self.0.get(key)
    }

    /// The parameters that were set, in the catalogue's order.
    pub fn iter(&self) -> impl Iterator<Item = (&'static str, &Value)> {
        ALL.iter().filter_map(|parameter| Some((parameter.key, self.get(parameter.key)?)))
    }

    /// Sets a value that our own code has chosen.
    pub(crate) fn put(&mut self, parameter: &Parameter, value: impl Into<Value>) {
        self.0.insert(parameter.key, value.into());
    }

    pub(crate) fn number(&self, parameter: &Parameter) -> Option<f64> {
        if let Value::Number(number) = self.get(parameter.key)? { Some(*number) } else { None }
    }

    pub(crate) fn flag(&self, parameter: &Parameter) -> bool {
        self.get(parameter.key) == Some(&Value::Flag(true))
    }

    pub(crate) fn choice<T: crate::Choice>(&self, parameter: &Parameter) -> Option<T> {
        if let Value::Name(name) = self.get(parameter.key)? {
            T::from_name(name).ok()
        } else {
            None
        }
    }
}

fn accept(parameter: &Parameter, value: Value) -> Result<Value> {
    let Parameter { key, kind, .. } = *parameter;
    match (kind, &value) {
        (Kind::Choice(alternatives), Value::Name(name)) => {
            Ok(Value::Name(alternatives[choice::find(key, name, alternatives)?].name.into()))
        }
        (Kind::Flag, Value::Flag(_)) => Ok(value),
        (_, &Value::Number(number)) if kind.admits(number) => Ok(value),
        (_, Value::Name(name)) => Err(kind.refuse(key, &format!("\"{}\"", excerpt(name)))),
        _ => Err(kind.refuse(key, &excerpt(&value.to_string()))),
    }
}
