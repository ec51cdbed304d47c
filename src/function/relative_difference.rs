//! The relative difference prior of Nuyts et al. (2002), on a nonnegative image:
//! ½ Σⱼ Σₖ wⱼₖ (xⱼ − xₖ)² / (xⱼ + xₖ + γ|xⱼ − xₖ| + ε) over the eight neighbours k,
//! with w the inverse distance.

use std::f32::consts::FRAC_1_SQRT_2;
use std::ops::Range;

use super::Prior;
use crate::operator::Grid;
use crate::vector::sum_pairs;

/// Each pair of neighbours once: (rows down, columns across, w).
const NEIGHBOURS: [(usize, isize, f32); 4] =
    [(0, 1, 1.0), (1, 0, 1.0), (1, 1, FRAC_1_SQRT_2), (1, -1, FRAC_1_SQRT_2)];

#[derive(Clone, Copy)]
pub(crate) struct RelativeDifference {
    pub prior: Prior,
    pub grid: Grid,
}

impl RelativeDifference {
    pub fn value(&self, x: &[f32]) -> f64 {
        let [gamma, epsilon] = [self.prior.gamma, self.prior.epsilon].map(f64::from);
        let term = |a: f64, b: f64| {
            (a - b).powi(2) / (a.abs() + b.abs() + gamma * (a - b).abs() + epsilon)
        };
        self.pairs()
            .map(|(here, there, w)| f64::from(w) * sum_pairs(&x[here], &x[there], term))
            .sum()
    }

    /// out ← out + the gradient.
    pub fn add_gradient(&self, x: &[f32], out: &mut [f32]) {
        let epsilon = self.prior.epsilon;
        self.add_both_ways(x, out, |a, b, sum| (a - b) / sum * (sum + 2.0 * b + epsilon) / sum);
    }

    /// out ← out + the diagonal of the Hessian.
    pub fn add_curvature(&self, x: &[f32], out: &mut [f32]) {
        let epsilon = self.prior.epsilon;
        self.add_both_ways(x, out, |_, b, sum| 2.0 * ((2.0 * b + epsilon) / sum).powi(2) / sum);
    }

    /// The Hessian is largest at x = 0, where it is a graph Laplacian with edges 2w/ε.
    pub fn lipschitz(&self) -> f64 {
        let edges: f32 = NEIGHBOURS.iter().map(|neighbour| neighbour.2).sum();
        f64::from(8.0 * edges * self.prior.weight / self.prior.epsilon)
    }

    /// Adds w · term(own value, neighbour's value, denominator) to both pixels of each pair.
    fn add_both_ways(&self, x: &[f32], out: &mut [f32], term: impl Fn(f32, f32, f32) -> f32) {
        let Prior { gamma, epsilon, .. } = self.prior;
        for (here, there, w) in self.pairs() {
            for (own, other) in [(here.clone(), there.clone()), (there, here)] {
                for ((out, a), b) in out[own.clone()].iter_mut().zip(&x[own]).zip(&x[other]) {
                    // Extrapolated points may dip below zero, where the prior is not defined.
                    let (a, b) = (a.max(0.0), b.max(0.0));
                    *out += w * term(a, b, a + b + gamma * (a - b).abs() + epsilon);
                }
            }
        }
    }

    /// Runs of pixels, the runs of their neighbours in one direction, and weight · w.
    fn pairs(&self) -> impl Iterator<Item = (Range<usize>, Range<usize>, f32)> {
        let (Grid { rows, columns, .. }, weight) = (self.grid, self.prior.weight);
        NEIGHBOURS.into_iter().flat_map(move |(down, across, w)| {
            let len = columns - across.unsigned_abs();
            (0..rows - down).map(move |row| {
                let here = row * columns + usize::from(across < 0);
                let there = (row + down) * columns + usize::from(across > 0);
                (here..here + len, there..there + len, weight * w)
            })
        })
    }
}
