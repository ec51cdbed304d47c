//! Estimators of the gradient of the data term, h = Σ hᵢ. Any of them plugs into any scheme.

mod entry;
mod list;
mod saga;
mod sampled;
mod sarah;
mod sarge;
mod sgd;
mod svrg;
mod table;
mod warm_start;

pub use entry::{Estimator, EstimatorEntry};
pub use list::ESTIMATED;
pub use sampled::Sampled;

pub(super) use entry::WARM_START;
pub(super) use list::{ESTIMATOR, ESTIMATORS, FULL, estimator_of};
pub(super) use sgd::GROWTH;
pub(super) use svrg::Snapshot;
pub(super) use table::{STORAGE, Storage};
pub(super) use warm_start::Estimating;
