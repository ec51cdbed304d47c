//! A subset's fidelity that holds no copy of its data, but gathers it for each call.

use std::sync::Arc;

use super::objective::Objective;
use super::partition::Subset;
use crate::array::{Array, PerEntry, Step};
use crate::error::Result;
use crate::function::{Function, Proximable, Scaled, Smooth};

/// The objective's fidelity, which is built in, on one subset.
pub(super) struct Gathered {
    pub objective: Objective,
    /// All the data, and the subset that has its rows.
    pub data: Arc<Array>,
    pub subset: Arc<Subset>,
    pub background: PerEntry,
    /// The same fidelity on all the data, which tells what it offers.
    pub whole: Arc<dyn Function>,
}

impl Gathered {
    /// Without the background's shift, which the [`Scaled`] around this one applies.
    fn own(&self) -> Result<Scaled> {
        let v = Arc::new(self.data.select_rows(&self.subset.views));
        Ok(Scaled::new(self.objective.fidelity_of(v, self.background.clone())?.function))
    }
}

impl Function for Gathered {
    fn value(&self, m: &Array) -> Result<f64> {
        self.own()?.value(m)
    }

    fn as_smooth(&self) -> Option<&dyn Smooth> {
        self.whole.as_smooth().map(|_| self as _)
    }

    fn as_proximable(&self) -> Option<&dyn Proximable> {
        self.whole.as_proximable().map(|_| self as _)
    }

    fn is_separable(&self) -> bool {
        self.whole.is_separable()
    }
}

impl Smooth for Gathered {
    fn gradient(&self, m: Array) -> Result<Array> {
        self.own()?.gradient(m)
    }

    fn lipschitz(&self) -> f64 {
        self.own().and_then(|own| own.lipschitz()).unwrap_or(f64::NAN)
    }

    fn curvatures(&self) -> Option<Array> {
        self.own().ok()?.function.as_smooth()?.curvatures()
    }
}

impl Proximable for Gathered {
    fn prox(&self, m: Array, tau: &Step) -> Result<Array> {
        self.own()?.prox(m, tau)
    }

    fn prox_conjugate(&self, y: Array, sigma: &Step) -> Result<Array> {
        self.own()?.prox_conjugate(y, sigma)
    }
}
