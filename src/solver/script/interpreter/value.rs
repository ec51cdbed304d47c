//! What a script computes with.

use std::sync::Arc;

use rhai::Dynamic;

use crate::array::{Array, Expression};
use crate::error::{Error, Result};

/// The two sides of the operator. Their arrays never mix, even where they have the same shape.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Space {
    Image,
    Data,
}

/// Variables share an array until one of them changes.
#[derive(Clone)]
pub(super) struct Shared {
    pub space: Space,
    pub array: Arc<Array>,
}

#[derive(Clone)]
pub(super) enum Value {
    /// Always finite.
    Number(f64),
    Array(Shared),
    Flag(bool),
    List(rhai::Array),
    /// With what a message calls it.
    Other(&'static str),
}

/// Up to here, every whole number has an exact `f64`.
const EXACT: f64 = 9e15;

impl Space {
    pub fn describe(self) -> &'static str {
        match self {
            Self::Image => "an image",
            Self::Data => "data (a sinogram)",
        }
    }

    /// Refuses an array that holds a NaN or an infinity, which `what` has made.
    pub fn checked(self, array: Array, what: &str) -> Result<Value> {
        if array.sum().is_finite() {
            return Ok(Value::Array(Shared { space: self, array: Arc::new(array) }));
        }
        Err(not_finite(what, array.values().iter().any(|entry| entry.is_nan())))
    }
}

fn not_finite(what: &str, is_nan: bool) -> Error {
    let remedy = match what {
        "/" | "%" => "Check that nothing is divided by 0, as `a / max(b, 1e-9)` makes sure",
        "sqrt" => "Check that nothing under the root is negative",
        "ln" => "Check that the logarithm is of positive numbers only",
        _ => "If the iterates blow up, shorten the step",
    };
    let result = if is_nan { "NaN (not a number)" } else { "an infinite value" };
    Error::new(format!("`{what}` gives {result}"), remedy)
}

impl Value {
    /// Refuses a NaN or an infinity, which `what` has made.
    pub fn checked(number: f64, what: &str) -> Result<Self> {
        number
            .is_finite()
            .then_some(Self::Number(number))
            .ok_or_else(|| not_finite(what, number.is_nan()))
    }

    pub fn describe(&self) -> &'static str {
        match self {
            Self::Number(_) => "a number",
            Self::Array(shared) => shared.space.describe(),
            Self::Flag(_) => "true or false",
            Self::List(_) => "a list",
            Self::Other(what) => what,
        }
    }
}

impl From<Dynamic> for Value {
    fn from(value: Dynamic) -> Self {
        if let Ok(number) = value.as_float().or(value.as_int().map(|whole| whole as f64)) {
            return if number.is_finite() { Self::Number(number) } else { Self::Other("infinity") };
        }
        match value.as_bool() {
            Ok(flag) => Self::Flag(flag),
            Err(_) if value.is_array() => Self::List(value.into_array().unwrap_or_default()),
            Err(_) if value.is_unit() => Self::Other("nothing"),
            Err(_) => value.try_cast().map_or(Self::Other("text or a range"), Self::Array),
        }
    }
}

impl From<Value> for Dynamic {
    /// A whole number becomes Rhai's integer, so that `n / 2` can be an index or end a range.
    fn from(value: Value) -> Self {
        match value {
            Value::Number(number) if number.fract() == 0.0 && number.abs() < EXACT => {
                (number as i64).into()
            }
            Value::Number(number) => number.into(),
            Value::Array(shared) => Self::from(shared),
            Value::Flag(flag) => flag.into(),
            Value::List(items) => items.into(),
            Value::Other(_) => Self::UNIT,
        }
    }
}
