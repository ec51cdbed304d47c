//! A run's choices of parameters, checked as they are made.

use std::borrow::Cow;
use std::collections::BTreeMap;

use super::parameter::{ALL, Kind, Parameter};
use crate::{Error, Result};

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
    let wanted = match (parameter.kind, &value) {
        (Kind::Choice(alternatives), Value::Name(name)) => {
            let index = crate::choice::find(parameter.key, name, alternatives)?;
            return Ok(Value::Name(alternatives[index].name.into()));
        }
        (Kind::Count { min, max }, &Value::Number(n))
            if n.fract() == 0.0 && (min as f64..=max as f64).contains(&n) =>
        {
            return Ok(value);
        }
        (Kind::Number { min, max }, Value::Number(n)) if (min..=max).contains(n) => {
            return Ok(value);
        }
        (Kind::Flag, Value::Flag(_)) => return Ok(value),
        (Kind::Count { min, max }, _) => format!("Give a whole number from {min} to {max}"),
        (Kind::Number { min, max }, _) => format!("Give a number from {min:?} to {max:?}"),
        (Kind::Flag, _) => "Give true or false".to_owned(),
        (Kind::Choice(alternatives), _) => {
            format!(
                "Choose from {}",
                alternatives.iter().map(|one| one.name).collect::<Vec<_>>().join(", ")
            )
        }
    };
    let shown: String = value.to_string().chars().take(40).collect();
    let quote = if matches!(value, Value::Name(_)) { "\"" } else { "" };
    Err(Error::new(format!("`{}` cannot be {quote}{shown}{quote}", parameter.key), wanted))
}
