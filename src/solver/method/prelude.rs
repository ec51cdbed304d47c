//! What a method is written with.

pub(super) use std::mem::{replace, take};

pub(super) use crate::array::{Array, Expression, PerEntry, Step};
pub(super) use crate::error::Result;
pub(super) use crate::function::{Bounds, Fidelity, Regulariser, Regularisers};
pub(super) use crate::parameter::Parameter;
pub(super) use crate::problem::{DataTerm, LinearMap, Outer, Proximal, inverse};
pub(super) use crate::solver::algorithm::Preset::{Name, Number, Subsets};
pub(super) use crate::solver::algorithm::{Algorithm, Family};
pub(super) use crate::solver::estimator::{ESTIMATED, ESTIMATOR};
pub(super) use crate::solver::gradient::{Gradient, Join};
pub(super) use crate::solver::need::Need;
pub(super) use crate::solver::parameter::*;
pub(super) use crate::solver::part::preconditioner::PRECONDITIONER;
pub(super) use crate::solver::part::steps::{DECAY, STEP_RULE};
pub(super) use crate::solver::sampler::{Coin, Sampler};
pub(super) use crate::solver::setup::Setup;
pub(super) use crate::solver::state::Solver;

/// What an entry's `build` gives.
pub(super) type Built = Result<Box<dyn Solver>>;
