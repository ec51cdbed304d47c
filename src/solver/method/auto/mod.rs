//! `auto`: measures the problem, picks a method and its parameters, and says why.
//!
//! Every choice rests on a ratio of two measured quantities, so none changes with the units.

mod choice;
mod guarded;
mod measures;
mod started;

pub(super) use choice::AUTO;
pub(crate) use measures::{WORTHWHILE, acceleration_factor, most_subsets};
