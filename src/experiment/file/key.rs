//! What is known of a key, and the values it takes.

use toml::Value;

use super::Experiment;
use crate::error::excerpt;
use crate::{Error, Kind, Result, choice};

/// One key of the experiment file, outside `[[run]]`. Reading, checking, writing, the page's
/// controls and the reference all derive from the list of them, [`Key::all`].
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Key {
    /// Its dotted name, such as `operator.views`.
    pub path: &'static str,
    /// Its title on a control.
    pub label: &'static str,
    /// What a number counts, or nothing.
    pub unit: &'static str,
    /// One line on what it does.
    pub help: &'static str,
    /// The values it takes.
    pub kind: Kind,
    /// The range that a slider should cover.
    pub slider: Option<(f64, f64)>,
    /// Whether few people need it.
    pub advanced: bool,
    applies: fn(&Experiment) -> bool,
}

impl Key {
    pub(crate) const fn new(
        path: &'static str,
        label: &'static str,
        kind: Kind,
        help: &'static str,
    ) -> Self {
        Self { path, label, unit: "", help, kind, slider: None, advanced: false, applies: |_| true }
    }

    pub(super) const fn unit(self, unit: &'static str) -> Self {
        Self { unit, ..self }
    }

    pub(super) const fn slider(self, from: f64, to: f64) -> Self {
        Self { slider: Some((from, to)), ..self }
    }

    pub(crate) const fn advanced(self) -> Self {
        Self { advanced: true, ..self }
    }

    pub(crate) const fn when(self, applies: fn(&Experiment) -> bool) -> Self {
        Self { applies, ..self }
    }

    /// Every key, in the order of the file.
    pub fn all() -> impl Iterator<Item = &'static Self> + Clone {
        super::keys::TABLES.iter().copied().flatten()
    }

    /// The key with this dotted name.
    pub fn find(path: &str) -> Result<&'static Self> {
        let wanted = spelling(path);
        Self::all().find(|key| key.path == wanted).ok_or_else(|| {
            let table = wanted.split('.').next().unwrap_or_default();
            let paths = Self::all().map(|key| key.path);
            let known_table = paths.clone().any(|path| path.split('.').next() == Some(table));
            Error::unknown(
                "key",
                path,
                paths.filter(|path| !known_table || path.starts_with(table)),
            )
        })
    }

    /// Whether it has any effect in this experiment.
    pub fn applies(&self, experiment: &Experiment) -> bool {
        (self.applies)(experiment)
    }
}

/// A key as it is looked up: any letter case, with hyphens for underscores, and American spelling.
pub(super) fn spelling(key: &str) -> String {
    choice::canonical(key).replace('-', "_").replace("regularizer", "regulariser")
}

/// A number, also where it is written as an integer or in quotes.
pub(crate) fn number(value: &Value) -> Option<f64> {
    match value {
        Value::Integer(integer) => Some(*integer as f64),
        Value::Float(float) => Some(*float),
        Value::String(text) => text.trim().parse().ok(),
        _ => None,
    }
}

/// A value as a message quotes it.
pub(super) fn quoted(value: &Value) -> String {
    excerpt(&match value {
        Value::Float(float) => format!("{float:?}"),
        other => other.to_string(),
    })
}

impl Kind {
    /// The value in its standard form. `name` is for messages.
    pub(crate) fn accept(self, name: &str, value: &Value) -> Result<Value> {
        let standard = match (self, value) {
            (Self::Count(low, high), Value::Integer(count)) => u64::try_from(*count)
                .is_ok_and(|count| (low..=high).contains(&count))
                .then(|| value.clone()),
            (Self::Count(..), _) => number(value)
                .filter(|&count| self.admits(count))
                .map(|count| Value::Integer(count as i64)),
            (Self::Number(..), _) => number(value).filter(|&x| self.admits(x)).map(Value::Float),
            (Self::Flag, Value::String(text)) => {
                text.trim().to_lowercase().parse().ok().map(Value::Boolean)
            }
            (Self::Choice(alternatives), Value::String(text)) => {
                Some(alternatives[choice::find(name, text, alternatives)?].name.into())
            }
            (Self::Text | Self::File, Value::String(text)) if text.len() > 1000 => None,
            (Self::File, Value::String(text)) => {
                (!text.trim().is_empty()).then(|| text.trim().into())
            }
            (Self::Text, Value::Integer(_) | Value::Float(_)) => Some(quoted(value).into()),
            (Self::Size(most), Value::Array(sides)) if sides.len() == 2 => {
                Some(Self::Count(1, most).accept_each(name, sides)?)
            }
            (Self::Size(_), Value::Integer(_) | Value::Float(_)) => {
                Some(self.accept(name, &vec![value.clone(); 2].into())?)
            }
            (Self::List(kind), Value::Array(items)) if !items.is_empty() => {
                Some(kind.accept_each(name, items)?)
            }
            (Self::Flag, Value::Boolean(_)) | (Self::Text, Value::String(_)) | (Self::Any, _) => {
                Some(value.clone())
            }
            _ => None,
        };
        standard.ok_or_else(|| self.refuse(name, &quoted(value)))
    }

    fn accept_each(self, name: &str, items: &[Value]) -> Result<Value> {
        items.iter().map(|item| self.accept(name, item)).collect::<Result<_>>().map(Value::Array)
    }
}
