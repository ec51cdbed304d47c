//! SARGE.

use std::mem::take;

use super::entry::{Estimator, EstimatorEntry};
use super::sampled::Sampled;
use crate::array::{Array, Expression, RunningSum};
use crate::error::Result;

pub(super) const SARGE: EstimatorEntry = EstimatorEntry::new(
    "sarge",
    "SARGE",
    "SARAH's recursion with SAGA's table, and no full gradients. Biased.",
    |setup, subsets| {
        Ok(Box::new(Sarge {
            theta: 1.0 - (subsets.h.len() as f32).recip(),
            psi: subsets.h.iter().map(|h| h.a.zeros()).collect(),
            sum: setup.running_sum(),
            estimate: setup.zeros(),
            x_before: None,
            subsets,
        }))
    },
);

struct Sarge {
    subsets: Sampled,
    /// 1 − 1/n
    theta: f32,
    /// Each ψ is kept as a residual, and so is u.
    psi: Vec<Array>,
    /// Σψⱼ
    sum: RunningSum,
    estimate: Array,
    x_before: Option<Array>,
}

impl Estimator for Sarge {
    /// ```text
    /// u   = ∇hᵢ(x) − θ∇hᵢ(x⁻)
    /// δ   = u − ψᵢ
    /// ∇̃   ← nδ + Σψⱼ + θ∇̃
    /// ψᵢ  ← u
    /// Σψⱼ ← Σψⱼ + δ
    /// ```
    fn estimate(&mut self, x: &Array) -> Result<Array> {
        let Some(x_before) = self.x_before.replace(x.clone()) else {
            return Ok(self.estimate.clone());
        };
        let (h, (i, n), theta) = (&self.subsets.h, self.subsets.draw(), self.theta);
        let u = (h[i].residual(x)? - theta * h[i].residual(x_before)?).eval();
        let delta = h[i].a.adjoint(&u - &self.psi[i])?;
        self.estimate = (n * &delta + &self.sum + theta * take(&mut self.estimate)).eval();
        self.psi[i] = u;
        self.sum += delta;
        Ok(self.estimate.clone())
    }

    /// ψⱼ = (1 − θ)∇hⱼ(x), its value if x stood still, and the first estimate is exact.
    fn begin(&mut self, x: &Array) -> Result<()> {
        for (h, psi) in self.subsets.h.iter().zip(&mut self.psi) {
            let residual = h.residual(x)?;
            self.estimate += h.a.adjoint(&residual)?;
            *psi = ((1.0 - self.theta) * residual).eval();
        }
        self.sum += (1.0 - self.theta) * &self.estimate;
        Ok(())
    }
}
