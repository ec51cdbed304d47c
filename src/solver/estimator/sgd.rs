//! Estimators with no memory: SGD and growing batches.

use super::entry::{Estimator, EstimatorEntry};
use super::sampled::Sampled;
use crate::array::{Array, Expression};
use crate::error::Result;
use crate::parameter::Parameter;

pub(crate) const GROWTH: Parameter<f32> = Parameter::number("growth", "Batch growth", 1.0, 10.0)
    .described("1.3", "The factor by which a growing batch grows in each pass.");

pub(super) const SGD: EstimatorEntry = EstimatorEntry {
    memoryless: true,
    ..EstimatorEntry::new("sgd", "SGD", "One subset's gradient, scaled up.", |_, subsets| {
        Ok(Box::new(Sgd(subsets)))
    })
    .caution(2.0)
    .noisy()
};

pub(super) struct Sgd(pub Sampled);

impl Estimator for Sgd {
    /// ∇̃ = n∇hᵢ(x)
    fn estimate(&mut self, x: &Array) -> Result<Array> {
        let (h, (i, n)) = (&self.0.h, self.0.draw());
        Ok((n * h[i].gradient(x)?).eval())
    }
}

pub(super) const GROWING: EstimatorEntry = EstimatorEntry {
    memoryless: true,
    ..EstimatorEntry::new(
        "growing",
        "Growing batches",
        "SGD whose batch grows until it holds all the data.",
        |setup, subsets| {
            let growth = setup.get(GROWTH).unwrap_or(1.3).into();
            Ok(Box::new(Growing { subsets, batch: 1.0, growth }))
        },
    )
    .caution(2.0)
    .takes(&[&GROWTH])
};

struct Growing {
    subsets: Sampled,
    batch: f64,
    /// The batch's growth over one pass.
    growth: f64,
}

impl Estimator for Growing {
    /// ```text
    /// ∇̃ = ∇h(x) once |B| ≥ n, and until then
    /// ∇̃ = Σ n∇hᵢ(x)/|B| over a batch B
    /// |B| ← |B| · growth^(|B|/n)
    /// ```
    fn estimate(&mut self, x: &Array) -> Result<Array> {
        let (subsets, h, b) = (&self.subsets, &self.subsets.h, self.batch as usize);
        if b >= h.len() {
            return subsets.full_gradient(x);
        }
        let mut estimate = x.zeros_like();
        for (i, n) in (0..b).map(|_| subsets.draw()) {
            estimate += n / b as f32 * h[i].gradient(x)?;
        }
        self.batch *= libm::pow(self.growth, b as f64 / h.len() as f64);
        Ok(estimate)
    }
}
