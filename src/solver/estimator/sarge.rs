//! SARGE. With θ = 1 − 1/n and u = ∇hᵢ(xᵏ) − θ∇hᵢ(xᵏ⁻¹):
//! ∇̃h(xᵏ) = n(u − ψᵢ) + Σ ψⱼ + θ∇̃h(xᵏ⁻¹), then ψᵢ ← u. Each ψ is kept as a residual.

use super::table::subtract;
use super::{Estimator, Sampled};
use crate::problem::Composite;
use crate::solver::Setup;
use crate::vector::{RunningSum, add, blend, scale};

pub(super) struct Sarge {
    subsets: Sampled,
    psi: Vec<Vec<f32>>,
    /// Σ ψⱼ
    sum: RunningSum,
    estimate: Vec<f32>,
    x_before: Vec<f32>,
    filled: bool,
}

impl Sarge {
    pub fn new(setup: &Setup, subsets: Sampled) -> Self {
        let psi = subsets.terms.iter().map(|term| setup.meter.zeros(term.len())).collect();
        Self {
            subsets,
            psi,
            sum: setup.running_sum(),
            estimate: setup.zeros(),
            x_before: setup.zeros(),
            filled: false,
        }
    }

    /// ψⱼ ← (1 − θ)∇hⱼ(x), its value if x stood still.
    fn fill(&mut self, x: &[f32], theta: f32, spare: &mut [f32]) {
        for (term, psi) in self.subsets.terms.iter().zip(&mut self.psi) {
            scale(term.residual(x, psi), 1.0 - theta);
            term.backproject(psi, spare);
            add(&mut self.estimate, [((1.0 - theta).recip(), spare)]);
            self.sum.add_and_extrapolate(spare, 1.0);
        }
    }
}

impl Estimator for Sarge {
    fn estimate(&mut self, x: &[f32], out: &mut [f32]) {
        let theta = 1.0 - (self.psi.len() as f32).recip();
        if std::mem::replace(&mut self.filled, true) {
            let (i, n) = self.subsets.draw();
            let (term, u) = self.subsets.residual_change(i, x, theta, &self.x_before);
            subtract(u, &mut self.psi[i], true);
            term.backproject(u, out);
            self.sum.add_and_extrapolate(out, n);
            blend(theta, &mut self.estimate, [(1.0, out)]);
        } else {
            self.fill(x, theta, out);
        }
        self.x_before.copy_from_slice(x);
        out.copy_from_slice(&self.estimate);
    }
}
