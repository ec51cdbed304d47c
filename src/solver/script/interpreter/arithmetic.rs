//! Operations that treat numbers and arrays alike, entry by entry.

use std::sync::Arc;

use super::value::{Shared, Space, Value};
use crate::array::Expression;
use crate::error::{Error, Result};

/// `on_numbers` and `on_entries` are one operation, in double and in single precision.
pub(super) fn combine(
    what: &str,
    (a, b): (Value, Value),
    on_numbers: fn(f64, f64) -> f64,
    on_entries: impl Fn(f32, f32) -> f32 + Copy + Sync,
) -> Result<Value> {
    let flipped = move |b, a| on_entries(a, b);
    // An array that no variable holds lends its storage to the result.
    let (space, result) = match (a, b) {
        (Value::Number(a), Value::Number(b)) => return Value::checked(on_numbers(a, b), what),
        (Value::Array(a), Value::Number(b)) => match Arc::try_unwrap(a.array) {
            Ok(own) => (a.space, own.zip(b as f32, on_entries).eval()),
            Err(held) => (a.space, held.as_ref().zip(b as f32, on_entries).eval()),
        },
        (Value::Number(a), Value::Array(b)) => match Arc::try_unwrap(b.array) {
            Ok(own) => (b.space, own.zip(a as f32, flipped).eval()),
            Err(held) => (b.space, held.as_ref().zip(a as f32, flipped).eval()),
        },
        (Value::Array(a), Value::Array(b)) => {
            let space = common_space(what, &a, &b)?;
            match Arc::try_unwrap(a.array) {
                Ok(own) => (space, own.zip(&*b.array, on_entries).eval()),
                Err(a) => match Arc::try_unwrap(b.array) {
                    Ok(own) => (space, own.zip(&*a, flipped).eval()),
                    Err(b) => (space, a.as_ref().zip(&*b, on_entries).eval()),
                },
            }
        }
        (a, b) => return Err(misuse(what, &[a, b])),
    };
    space.checked(result, what)
}

pub(super) fn map(what: &str, a: Value, function: fn(f64) -> f64) -> Result<Value> {
    match a {
        Value::Number(a) => Value::checked(function(a), what),
        Value::Array(Shared { space, array }) => {
            space.checked(array.as_ref().map(|entry| function(entry.into()) as f32).eval(), what)
        }
        other => Err(misuse(what, &[other])),
    }
}

pub(super) fn add(a: Value, b: Value) -> Result<Value> {
    combine("+", (a, b), |a, b| a + b, |a, b| a + b)
}

pub(super) fn multiply(a: Value, b: Value) -> Result<Value> {
    combine("*", (a, b), |a, b| a * b, |a, b| a * b)
}

pub(super) fn dot(a: Value, b: Value) -> Result<Value> {
    match (a, b) {
        (Value::Array(a), Value::Array(b)) => {
            common_space("dot", &a, &b)?;
            Value::checked(a.array.as_ref().dot(&*b.array), "dot")
        }
        (a, b) => sum(combine("dot", (a, b), |a, b| a * b, |a, b| a * b)?),
    }
}

pub(super) fn sum(a: Value) -> Result<Value> {
    match a {
        Value::List(items) => items.into_iter().map(Value::from).try_fold(Value::Number(0.0), add),
        a => reduce("sum", a, |array| array.sum(), |a| a),
    }
}

/// One number from all of an array's entries.
pub(super) fn reduce(
    what: &str,
    a: Value,
    on_array: fn(&crate::array::Array) -> f64,
    on_number: fn(f64) -> f64,
) -> Result<Value> {
    match a {
        Value::Number(a) => Value::checked(on_number(a), what),
        Value::Array(a) => Value::checked(on_array(&a.array), what),
        other => Err(misuse(what, &[other])),
    }
}

pub(super) fn compare(
    what: &str,
    (a, b): (Value, Value),
    holds: fn(&f64, &f64) -> bool,
) -> Result<Value> {
    match (a, b) {
        (Value::Number(a), Value::Number(b)) => Ok(Value::Flag(holds(&a, &b))),
        (Value::Flag(a), Value::Flag(b)) => Ok(Value::Flag(holds(&a.into(), &b.into()))),
        (a, b) => Err(Error::new(
            format!(
                "`{what}` compares numbers, and was given {} and {}",
                a.describe(),
                b.describe()
            ),
            "Make a number of an array first, as `norm(a)` or `max(a)` does",
        )),
    }
}

fn common_space(what: &str, a: &Shared, b: &Shared) -> Result<Space> {
    if a.space != b.space {
        return Err(Error::new(
            format!(
                "`{what}` was given {} and {}, which do not mix",
                a.space.describe(),
                b.space.describe()
            ),
            "`forward` turns an image into data, and `adjoint` turns data into an image",
        ));
    }
    let (ours, theirs) = (a.array.grid(), b.array.grid());
    if ours != theirs {
        return Err(Error::new(
            format!("`{what}` was given data of {ours} and data of {theirs}"),
            "Check that both belong to the same subset, or both to the whole",
        ));
    }
    Ok(a.space)
}

pub(super) fn misuse(what: &str, given: &[Value]) -> Error {
    let remedy = match given.iter().any(|value| matches!(value, Value::List(_))) {
        true => "Pick one of the list's items, as in `table[i]`",
        false => "Give it numbers or arrays",
    };
    let given: Vec<_> = given.iter().map(Value::describe).collect();
    Error::new(format!("`{what}` cannot take {}", given.join(" and ")), remedy)
}
