//! Choices are stored under their names.

use super::scan::{Axes, Values};
use super::scanner::{AngleUnit, OperatorKind};
use super::sweep::Measure;

/// Stores each of these [`Choice`](crate::Choice)s under its name.
macro_rules! stored_by_name {
    ($($type:ty),+ $(,)?) => {$(
        impl serde::Serialize for $type {
            fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
                serializer.serialize_str($crate::Choice::name(*self))
            }
        }

        impl<'de> serde::Deserialize<'de> for $type {
            fn deserialize<D: serde::Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
                $crate::Choice::from_name(&String::deserialize(deserializer)?).map_err(serde::de::Error::custom)
            }
        }
    )+};
}
pub(in crate::experiment) use stored_by_name;

stored_by_name!(
    AngleUnit,
    crate::io::LengthUnit,
    Measure,
    OperatorKind,
    Axes,
    Values,
    crate::function::Fidelity,
    crate::function::Regulariser,
    crate::operator::Boundary,
    crate::simulate::Kernel,
    crate::simulate::LinePattern,
    crate::simulate::NoiseKind,
    crate::simulate::Phantom,
);
