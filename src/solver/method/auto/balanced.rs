//! SPDHG that finds its own balance of σ and τ, and its own effort for the prox.
//!
//! The best γ = √(nσ/τ) is ‖y − y*‖/‖x − x*‖. For least squares that is the root of the curvature
//! along the error. So it starts from the mean curvature, and later follows how far y and x move.

use crate::solver::method::part::balance::curvature;
use crate::solver::method::prelude::*;
use crate::solver::method::spdhg::{Spdhg, largest_norm};

use crate::operator::norm::probe;
use crate::problem::{Meter, Model};
use crate::solver::start;

/// γ stays within these multiples of its first value.
const RANGE: [f64; 2] = [1e-3, 1e2];
/// y starts further from its limit than x does, since it has all the noise to take in.
const FIRST_BIAS: f64 = 1.5;
/// The slowest error shows least in the moves, and it has the least curvature.
const LATER_BIAS: f64 = 0.7;
/// Each window adds this share to the passes so far, so that the steps settle.
const WINDOW_GROWTH: f64 = 0.3;

pub(super) struct Balanced {
    spdhg: Spdhg,
    model: Model,
    meter: Meter,
    /// A subset to probe.
    subset: DataTerm,
    n: usize,
    k: usize,
    gamma: f64,
    first_gamma: f64,
    /// The pass that ends the current window, and x and y at its start.
    window_end: usize,
    x_then: Vec<f32>,
    y_then: Vec<f32>,
    y_now: Vec<f32>,
    /// x a pass ago, and the shortest move in a pass so far, scaled by √γ as the theory's norm is.
    x_last: Vec<f32>,
    shortest_move: f64,
    retreats: usize,
}

impl Solver for Balanced {
    fn step(&mut self) {
        if self.k == 0 {
            self.begin();
        }
        self.spdhg.step();
        self.k += 1;
        if self.k.is_multiple_of(self.n) {
            self.watch_for_instability();
            if self.k / self.n == self.window_end {
                self.rebalance();
            }
        }
    }

    fn x(&self) -> &[f32] {
        self.spdhg.x()
    }

    fn dual_into(&self, y: &mut [f32]) -> bool {
        self.spdhg.dual_into(y)
    }
}

impl Balanced {
    /// Takes an SPDHG with γ = 1.
    pub fn new(setup: &Setup, spdhg: Spdhg) -> Self {
        let subsets = spdhg.subsets();
        let [y_then, y_now] = [(); 2].map(|()| setup.meter.zeros(setup.data().len()));
        Self {
            model: setup.model.clone(),
            meter: setup.meter.clone(),
            n: subsets.len(),
            subset: subsets[0].clone(),
            k: 0,
            gamma: 1.0,
            first_gamma: 1.0,
            window_end: 1,
            x_then: setup.x0(),
            y_then,
            y_now,
            x_last: setup.x0(),
            shortest_move: f64::INFINITY,
            retreats: 0,
            spdhg,
        }
    }

    /// The probing, which counts toward the run's passes and seconds.
    fn begin(&mut self) {
        let (noise, z) = (probe(self.model.grid().values()), &mut self.y_now[..self.subset.len()]);
        self.subset.project(&noise, z);
        let mean_curvature = self.n as f64 * dot(z, z) / dot(&noise, &noise);
        let root = Some(mean_curvature.sqrt())
            .filter(|root| root.is_normal())
            .unwrap_or(largest_norm(self.spdhg.subsets()));
        self.first_gamma = FIRST_BIAS * curvature(&self.model) * root;
        let least_squares = self.model.objective().fidelity == Fidelity::LeastSquares;
        if least_squares && self.model.outline().tomographic && max_abs(self.x()) == 0.0 {
            self.meter.note(
                "It starts from the filtered backprojection, which counts as half a pass."
                    .to_owned(),
            );
            self.spdhg.restart_from(&start::filtered_backprojection(&self.model, &self.meter));
        }
        self.set_gamma(self.first_gamma);
    }

    fn rebalance(&mut self) {
        self.spdhg.dual_into(&mut self.y_now);
        let ratio =
            LATER_BIAS * distance(&self.y_now, &self.y_then) / distance(self.x(), &self.x_then);
        // The first pass is only the way there from the start, and says little about the rest.
        if self.window_end > 1 && ratio.is_normal() {
            let [least, most] = RANGE.map(|factor| factor * self.first_gamma);
            self.set_gamma((self.gamma * ratio).sqrt().clamp(least, most));
        }
        swap(&mut self.y_then, &mut self.y_now);
        self.x_then.copy_from_slice(self.spdhg.x());
        self.window_end += ((self.window_end as f64 * WINDOW_GROWTH) as usize).max(1);
    }

    fn set_gamma(&mut self, gamma: f64) {
        if gamma.is_normal() {
            self.spdhg.rebalance((gamma / replace(&mut self.gamma, gamma)) as f32);
        }
        // A typical pixel, from the image itself once there is one.
        let typical = match norm(self.x()) / (self.x().len() as f64).sqrt() {
            0.0 => {
                norm(&self.subset.misfit.data)
                    / (self.subset.norm() * (self.x().len() as f64).sqrt())
            }
            typical => typical,
        };
        let iterations = super::prox_iterations(
            self.model.objective().prior.weight,
            self.spdhg.tau(),
            typical as f32,
            self.n,
        );
        self.spdhg.set_prox_iterations(iterations);
    }

    /// Shuffling has no proof of convergence. Moves that grow are the sign, and a shorter τ the cure.
    fn watch_for_instability(&mut self) {
        let moved = distance(self.spdhg.x(), &self.x_last);
        self.x_last.copy_from_slice(self.spdhg.x());
        let significant = moved > 1e-2 * norm(&self.x_last);
        let moved = moved * self.gamma.sqrt();
        if self.n > 1
            && self.k > 2 * self.n
            && significant
            && moved > 3.0 * self.shortest_move
            && self.retreats < 5
        {
            self.spdhg.shorten(0.5);
            (self.retreats, self.shortest_move) = (self.retreats + 1, moved);
            self.meter.note("Its moves grew, so it shortened its step.".to_owned());
        }
        // After a start from FBP, the first pass can be the calmest.
        self.shortest_move =
            if self.k > self.n { self.shortest_move.min(moved) } else { f64::INFINITY };
    }
}
