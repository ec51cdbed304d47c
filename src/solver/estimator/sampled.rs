//! The subsets hᵢ with their sampler: what every stochastic estimator reads.

use super::Estimate;
use crate::function::SmoothPrior;
use crate::problem::{Composite, DataTerm};
use crate::solver::Setup;
use crate::solver::parameter::INNER_LOOP;
use crate::solver::sampler::Sampler;
use crate::vector::add;

pub(crate) struct Sampled {
    pub terms: Vec<DataTerm>,
    pub whole: DataTerm,
    pub sampler: Sampler,
    /// max Lᵢ/pᵢ, which is n L_max under uniform sampling.
    pub lipschitz: f64,
    /// Room for two residuals of a subset.
    pub room: [Vec<f32>; 2],
}

impl Sampled {
    pub fn new(setup: &Setup) -> Self {
        let terms = setup.subsets();
        let constants: Vec<f64> = terms.iter().map(DataTerm::lipschitz).collect();
        let sampler = setup.sampler(terms.len(), |i| constants[i]);
        let lipschitz = sampler.heaviest(|i| constants[i]);
        let room = [(); 2].map(|()| setup.meter.zeros(terms[0].len()));
        Self { terms, whole: setup.data(), sampler, lipschitz, room }
    }

    /// The steps between full gradients, by default 2n.
    pub fn inner_loop(&self, setup: &Setup) -> usize {
        setup.count(INNER_LOOP, 2 * self.terms.len())
    }

    /// The run's τ, by default 1/(3nL_max), for a scheme that keeps a table of its own.
    pub fn variance_reduced_step(&self, setup: &Setup, prior: Option<&SmoothPrior>) -> f32 {
        let theory = Estimate::Svrg.theory_step(self.lipschitz, prior);
        let tau = setup.step(theory);
        setup.flag_excess("The step", (tau / theory).into());
        tau
    }

    /// A subset i, and 1/pᵢ: n under uniform sampling.
    pub fn draw(&mut self) -> (usize, f32) {
        let i = self.sampler.draw();
        (i, self.sampler.weight(i))
    }

    /// out ← weight · ∇hᵢ(x)
    pub fn gradient(&mut self, i: usize, weight: f32, x: &[f32], out: &mut [f32]) {
        let residual = self.terms[i].residual(x, &mut self.room[0]);
        crate::vector::scale(residual, weight);
        self.terms[i].backproject(residual, out);
    }

    /// The residual whose backprojection is ∇hᵢ(x) − θ∇hᵢ(before).
    pub fn residual_change(
        &mut self,
        i: usize,
        x: &[f32],
        theta: f32,
        before: &[f32],
    ) -> (&DataTerm, &mut [f32]) {
        let (term, [now, then]) = (&self.terms[i], &mut self.room);
        let change = term.residual(x, now);
        add(change, [(-theta, term.residual(before, then))]);
        (term, change)
    }

    /// out ← Σ ∇hᵢ(x), with no buffer of the whole data's size.
    pub fn full_gradient(&mut self, x: &[f32], out: &mut [f32], spare: &mut [f32]) {
        out.fill(0.0);
        for i in 0..self.terms.len() {
            self.gradient(i, 1.0, x, spare);
            add(out, [(1.0, spare)]);
        }
    }
}
