//! SPDHG that finds its own balance of σ and τ, and its own effort for the prox.
//!
//! The best γ = √(nσ/τ) is ‖y − y*‖/‖x − x*‖. For least squares that is the root of the curvature
//! along the error. So it starts from the mean curvature, and later follows how far y and x move.

use super::measures::prox_iterations;
use crate::array::Grid;
use crate::operator::norm::probe;
use crate::problem::{Meter, Model};
use crate::solver::method::prelude::*;
use crate::solver::method::spdhg::Spdhg;
use crate::solver::part::balance::largest_norm;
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
    n: usize,
    k: usize,
    gamma: f64,
    first_gamma: f64,
    /// Moves are measured on every so many entries: all of them, unless the problem is large.
    stride: usize,
    /// The pass that ends the current window, and x and y at its start.
    window_end: usize,
    x_then: Array,
    y_then: Array,
    /// x a pass ago, and the shortest move in a pass so far, scaled by √γ as the theory's norm is.
    x_last: Array,
    shortest_move: f64,
    retreats: usize,
}

impl Solver for Balanced {
    fn step(&mut self) -> Result<()> {
        self.spdhg.step()?;
        self.k += 1;
        if self.k.is_multiple_of(self.n) {
            self.watch_for_instability();
            if self.k / self.n == self.window_end {
                self.rebalance()?;
            }
        }
        Ok(())
    }

    fn x(&self) -> &Array {
        self.spdhg.x()
    }

    /// Probes for the first γ.
    fn begin(&mut self) -> Result<()> {
        let (model, subsets) = (&self.model, self.spdhg.subsets());
        let root = {
            let noise = probe(model.grid());
            let z = subsets[0].a.forward(&*noise.with_components(model.unknowns().components))?;
            (self.n as f64 * z.norm_squared() / noise.norm_squared()).sqrt()
        };
        let root = if root.is_normal() { root } else { largest_norm(subsets)? };
        self.first_gamma = FIRST_BIAS * model.curvature()? * root;
        let least_squares = model.objective().fidelity == Fidelity::LeastSquares;
        if least_squares && model.operator().is_tomographic() && self.x().max_abs() == 0.0 {
            self.meter.explain(
                "It starts from the filtered backprojection, which counts as half a pass.",
            );
            self.spdhg.x.set(start::filtered_backprojection(model, &self.meter)?);
        }
        self.set_gamma(self.first_gamma)
    }

    fn dual(&self) -> Option<Array> {
        self.spdhg.dual()
    }
}

impl Balanced {
    /// Takes an SPDHG with γ = 1.
    pub fn new(setup: &Setup, spdhg: Spdhg) -> Self {
        // A stride that divides the rows would see only some columns.
        let lengths = [setup.model.grid().columns, setup.model.operator().data_shape().1];
        let is_apart = |prime: &usize| lengths.iter().all(|length| length % prime != 0);
        let stride = [61, 59, 53, 47]
            .into_iter()
            .find(is_apart)
            .filter(|_| setup.model.is_large())
            .unwrap_or(1);
        let x = glimpse(std::slice::from_ref(spdhg.x()), stride);
        Self {
            model: setup.model.clone(),
            meter: setup.meter.clone(),
            n: spdhg.subsets().len(),
            k: 0,
            gamma: 1.0,
            first_gamma: 1.0,
            window_end: 1,
            stride,
            x_then: x.clone(),
            y_then: glimpse(&spdhg.y[..spdhg.subsets().len()], stride),
            x_last: x,
            shortest_move: f64::INFINITY,
            retreats: 0,
            spdhg,
        }
    }

    fn glimpse_of_x(&self) -> Array {
        glimpse(std::slice::from_ref(self.x()), self.stride)
    }

    fn rebalance(&mut self) -> Result<()> {
        let (x, y) = (self.glimpse_of_x(), glimpse(&self.spdhg.y[..self.n], self.stride));
        let ratio = LATER_BIAS * (&y - &self.y_then).norm() / (&x - &self.x_then).norm();
        // The first pass is only the way there from the start, and says little about the rest.
        if self.window_end > 1 && ratio.is_normal() {
            let [least, most] = RANGE.map(|factor| factor * self.first_gamma);
            self.set_gamma((self.gamma * ratio).sqrt().clamp(least, most))?;
        }
        (self.x_then, self.y_then) = (x, y);
        self.window_end += ((self.window_end as f64 * WINDOW_GROWTH) as usize).max(1);
        Ok(())
    }

    fn set_gamma(&mut self, gamma: f64) -> Result<()> {
        if gamma.is_normal() {
            self.spdhg.rebalance((gamma / replace(&mut self.gamma, gamma)) as f32);
        }
        // A typical pixel, from the image itself once there is one.
        let first = &self.spdhg.subsets()[0];
        let length = match self.x().norm() {
            0.0 => first.v().norm() / first.a.norm()?,
            length => length,
        };
        let typical = (length / (self.x().grid().values() as f64).sqrt()) as f32;
        self.spdhg.g.iterations =
            prox_iterations(&self.model, self.spdhg.tau.size, typical, self.n);
        Ok(())
    }

    /// Shuffling has no proof of convergence. Moves that grow are the sign, and a shorter τ the cure.
    fn watch_for_instability(&mut self) {
        let x = self.glimpse_of_x();
        let moved = (&x - &self.x_last).norm();
        self.x_last = x;
        let significant = moved > 1e-2 * self.x_last.norm();
        let moved = moved * self.gamma.sqrt();
        if self.n > 1
            && self.k > 2 * self.n
            && significant
            && moved > 3.0 * self.shortest_move
            && self.retreats < 5
        {
            self.spdhg.tau.size *= 0.5;
            (self.retreats, self.shortest_move) = (self.retreats + 1, moved);
            self.meter.explain("Its moves grew, so it shortened its step.");
        }
        // After a start from FBP, the first pass can be the calmest.
        self.shortest_move =
            if self.k > self.n { self.shortest_move.min(moved) } else { f64::INFINITY };
    }
}

/// Every so many entries of some arrays, as one.
fn glimpse(arrays: &[Array], stride: usize) -> Array {
    let len = arrays.iter().map(|array| array.values().len().div_ceil(stride)).sum();
    let mut some = arrays[0].spare(Grid::signal(len));
    let mut out = some.values_mut().iter_mut();
    for array in arrays {
        array.values().iter().step_by(stride).zip(&mut out).for_each(|(value, out)| *out = *value);
    }
    some
}
