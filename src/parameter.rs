//! A key that an algorithm, an estimator or a term takes, with the type of its value.

use std::borrow::Cow;
use std::marker::PhantomData;

use crate::choice::Choice;
use crate::error::{Error, Result};
use crate::kind::Kind;

/// A key of a `[[run]]` table, or one of `[objective]` for a term of your own.
///
/// `T` is the type in which its value is read: `f32`, `usize` or `bool`. Listings leave it out.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Parameter<T = ()> {
    /// Its spelling in the experiment file.
    pub key: &'static str,
    /// Its title beside a control.
    pub label: &'static str,
    /// One line on what it does.
    pub help: &'static str,
    /// Its usual default, in words. An algorithm may preset another.
    pub default: &'static str,
    /// The values that it takes.
    pub kind: Kind,
    value: PhantomData<fn() -> T>,
}

impl Parameter<f32> {
    /// A real number from `low` to `high`.
    pub const fn number(key: &'static str, label: &'static str, low: f64, high: f64) -> Self {
        Self::new(key, label, Kind::Number(low, high))
    }
}

impl Parameter<usize> {
    /// A whole number from `low` to `high`.
    pub const fn count(key: &'static str, label: &'static str, low: u64, high: u64) -> Self {
        Self::new(key, label, Kind::Count(low, high))
    }
}

impl Parameter<bool> {
    /// True or false.
    pub const fn flag(key: &'static str, label: &'static str) -> Self {
        Self::new(key, label, Kind::Flag)
    }
}

impl<T: Choice> Parameter<T> {
    pub(crate) const fn choice(key: &'static str, label: &'static str) -> Self {
        Self::new(key, label, Kind::Choice(T::ALTERNATIVES))
    }
}

impl<T> Parameter<T> {
    pub(crate) const fn new(key: &'static str, label: &'static str, kind: Kind) -> Self {
        Self { key, label, help: "", default: "", kind, value: PhantomData }
    }

    /// Gives its default in words, and one line on what it does.
    #[must_use]
    pub const fn described(self, default: &'static str, help: &'static str) -> Self {
        Self { default, help, ..self }
    }

    pub(crate) const fn untyped(&self) -> Parameter {
        Parameter::new(self.key, self.label, self.kind).described(self.default, self.help)
    }

    /// Refuses a user's key that a file could not spell, or that is one of these.
    pub(crate) fn check_key(&self, reserved: &[&str]) -> Result<()> {
        let key = self.key;
        if key.is_empty() || !key.chars().all(|c| matches!(c, 'a'..='z' | '0'..='9' | '_')) {
            let remedy = "Use small letters, digits and underscores";
            return Err(Error::new(format!("`{key}` cannot be a key"), remedy));
        }
        if reserved.contains(&key) { Err(self.taken()) } else { Ok(()) }
    }

    /// Refuses a key that one of these has with other values. Entries may share a parameter.
    pub(crate) fn check_against(&self, mut known: impl Iterator<Item = Parameter>) -> Result<()> {
        let clash = known.any(|other| other.key == self.key && other.kind != self.kind);
        if clash { Err(self.taken()) } else { Ok(()) }
    }

    fn taken(&self) -> Error {
        let cause = format!("the key `{}` already means something else", self.key);
        Error::new(cause, "Give the parameter another key")
    }
}

/// The value of a parameter.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Value {
    /// A count or a real number.
    Number(f64),
    /// On or off.
    Flag(bool),
    /// One of a choice's alternatives, or a script.
    Name(Cow<'static, str>),
}

/// A type in which a [`Parameter`] is read. The trait is sealed.
pub trait FromValue: Sized {
    #[doc(hidden)]
    fn from_value(value: &Value) -> Option<Self>;
}

impl FromValue for f64 {
    fn from_value(value: &Value) -> Option<Self> {
        if let Value::Number(number) = value { Some(*number) } else { None }
    }
}

impl FromValue for f32 {
    fn from_value(value: &Value) -> Option<Self> {
        f64::from_value(value).map(|number| number as f32)
    }
}

impl FromValue for usize {
    fn from_value(value: &Value) -> Option<Self> {
        f64::from_value(value).map(|count| count as usize)
    }
}

impl FromValue for bool {
    fn from_value(value: &Value) -> Option<Self> {
        Some(*value == Value::Flag(true))
    }
}

impl FromValue for String {
    fn from_value(value: &Value) -> Option<Self> {
        if let Value::Name(text) = value { Some(text.to_string()) } else { None }
    }
}

impl<T: Choice> FromValue for T {
    fn from_value(value: &Value) -> Option<Self> {
        if let Value::Name(name) = value { T::from_name(name).ok() } else { None }
    }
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
