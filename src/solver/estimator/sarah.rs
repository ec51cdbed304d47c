//! SARAH: ∇̃h(xᵏ) = n(∇hᵢ(xᵏ) − ∇hᵢ(xᵏ⁻¹)) + ∇̃h(xᵏ⁻¹), restarted from a full gradient every t steps.
//! SPIDER is the same recursion with batches of √n subsets and t = √n.

use super::{Estimator, Sampled};
use crate::solver::Setup;
use crate::solver::parameter::INNER_LOOP;
use crate::vector::add;

pub(super) struct Sarah {
    subsets: Sampled,
    estimate: Vec<f32>,
    x_before: Vec<f32>,
    batch: usize,
    t: usize,
    k: usize,
}

impl Sarah {
    pub fn new(setup: &Setup, subsets: Sampled, spider: bool) -> Self {
        let n = subsets.terms.len();
        let root = (n as f64).sqrt().ceil() as usize;
        let (batch, t) = if spider {
            (root, setup.count(INNER_LOOP, root))
        } else {
            (1, subsets.inner_loop(setup))
        };
        Self { subsets, estimate: setup.zeros(), x_before: setup.zeros(), batch, t, k: 0 }
    }
}

impl Estimator for Sarah {
    fn estimate(&mut self, x: &[f32], out: &mut [f32]) {
        if self.k == 0 {
            self.subsets.full_gradient(x, &mut self.estimate, out);
        } else {
            for _ in 0..self.batch {
                let (i, n) = self.subsets.draw();
                let (term, change) = self.subsets.residual_change(i, x, 1.0, &self.x_before);
                term.backproject(change, out);
                add(&mut self.estimate, [(n / self.batch as f32, out)]);
            }
        }
        self.k = (self.k + 1) % self.t;
        self.x_before.copy_from_slice(x);
        out.copy_from_slice(&self.estimate);
    }
}
