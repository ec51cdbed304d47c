//! The model, and the terms of the template Σ fᵢ(Aᵢx) + g(x) + Σ hᵢ(x) that it splits into.

mod certificate;
mod meter;
mod model;
mod objective;
mod partition;
mod prior_value;
mod terms;

pub use model::Model;
pub use objective::{Objective, Outline};

pub(crate) use certificate::Certificate;
pub(crate) use meter::Meter;
pub(crate) use partition::{Partition, Pattern, Subset};
pub(crate) use prior_value::PriorValue;
pub(crate) use terms::{BoundsTerm, Composite, DataTerm, PriorTerm, Proximal, Stack};
