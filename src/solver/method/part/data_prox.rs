//! The prox of a data term, Dᵢ∘Kᵢ, which has no formula.

use crate::function::next_momentum;
use crate::solver::method::prelude::*;

/// Finds it by accelerated ascent on the dual, from where the subset's last call ended. For a
/// single row, one iteration is exact.
pub(crate) struct DataProx {
    pub terms: Vec<DataTerm>,
    duals: Vec<Vec<f32>>,
    iterations: usize,
    ahead: Vec<f32>,
    next: Vec<f32>,
    u: Vec<f32>,
}

impl DataProx {
    pub fn new(setup: &Setup, terms: Vec<DataTerm>, default_iterations: usize) -> Self {
        let duals = terms.iter().map(|term| setup.meter.zeros(term.len())).collect();
        let [ahead, next] = [(); 2].map(|()| setup.meter.zeros(terms[0].len()));
        Self {
            terms,
            duals,
            iterations: setup.count(INNER_ITERATIONS, default_iterations),
            ahead,
            next,
            u: setup.zeros(),
        }
    }

    /// x ← prox of τDᵢ∘Kᵢ at x
    pub fn prox(&mut self, i: usize, x: &mut [f32], tau: f32) {
        let (term, y, u) = (&self.terms[i], &mut self.duals[i], &mut self.u);
        let (ahead, next) = (&mut self.ahead[..y.len()], &mut self.next[..y.len()]);
        let sigma = inverse(f64::from(tau) * term.norm().powi(2));
        let mut t = 1.0;
        ahead.copy_from_slice(y);
        for _ in 0..self.iterations {
            term.backproject(ahead, u);
            blend(-tau, u, [(1.0, x)]);
            term.project(u, next);
            blend(sigma, next, [(1.0, ahead)]);
            term.prox_conjugate(next, sigma.into());
            let a = next_momentum(&mut t);
            set(ahead, [(1.0 + a, next), (-a, y)]);
            y.copy_from_slice(next);
        }
        term.backproject(y, u);
        add(x, [(-tau, u)]);
    }

    /// The dual of subset i's last call.
    pub fn dual(&self, i: usize) -> &[f32] {
        &self.duals[i]
    }
}
