//! A run's choices of parameters.

use std::collections::BTreeMap;

use crate::parameter::{FromValue, Parameter, Value};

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
pub struct Settings(pub(super) BTreeMap<&'static str, Value>);

impl Settings {
    /// Returns a parameter to its default.
    pub fn remove(&mut self, key: &str) {
        self.0.remove(key);
    }

    /// A parameter's value, if it was set.
    pub fn get(&self, key: &str) -> Option<&Value> {
        self.0.get(key)
    }

    /// Sets a value that our own code has chosen.
    pub(crate) fn put<T>(&mut self, parameter: Parameter<T>, value: impl Into<Value>) {
        self.0.insert(parameter.key, value.into());
    }

    pub(crate) fn read<T: FromValue>(&self, parameter: Parameter<T>) -> Option<T> {
        T::from_value(self.get(parameter.key)?)
    }
}
