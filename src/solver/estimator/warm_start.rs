//! A run's estimator, after any passes of plain SGD.

use super::entry::{Estimator, EstimatorEntry, WARM_START};
use super::sampled::Sampled;
use super::sgd::Sgd;
use crate::array::Array;
use crate::error::Result;
use crate::function::checked;
use crate::solver::setup::Setup;

pub(crate) struct Estimating {
    /// SGD, and the steps that it still has.
    warm_start: Option<(Sgd, usize)>,
    estimator: Box<dyn Estimator>,
    begun: bool,
}

impl Estimating {
    pub fn new(setup: &Setup, entry: &EstimatorEntry, subsets: Sampled) -> Result<Self> {
        let steps =
            (setup.get(WARM_START).unwrap_or(0.0) * subsets.h.len() as f32).round() as usize;
        let warm_start = if steps > 0 {
            Some((Sgd(setup.sampled_from(subsets.h.clone())?), steps))
        } else {
            None
        };
        Ok(Self { warm_start, estimator: (entry.build)(setup, subsets)?, begun: false })
    }

    /// Tables are filled when the estimator takes over, so they start warm.
    pub fn estimate(&mut self, x: &Array) -> Result<Array> {
        if let Some((sgd, steps @ 1..)) = &mut self.warm_start {
            *steps -= 1;
            return sgd.estimate(x);
        }
        if !std::mem::replace(&mut self.begun, true) {
            self.estimator.begin(x)?;
        }
        checked(x.grid(), self.estimator.estimate(x)?).map_err(|error| error.at("the estimator"))
    }
}
