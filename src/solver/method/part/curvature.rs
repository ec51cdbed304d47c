//! The L-BFGS model of the inverse Hessian, on the pixels that no bound holds.

use crate::solver::method::prelude::*;

struct Pair {
    /// A move.
    s: Vec<f32>,
    /// The change of gradient along it.
    y: Vec<f32>,
    /// 1/⟨s, y⟩
    rho: f64,
    alpha: f64,
}

pub(crate) struct Curvature {
    /// The newest first. The last is spare.
    pairs: Vec<Pair>,
    used: usize,
    /// 1 where a pixel is free to move, 0 where a bound holds it.
    free: Vec<f32>,
}

impl Curvature {
    pub fn new(setup: &Setup) -> Self {
        let pair = |_| Pair { s: setup.zeros(), y: setup.zeros(), rho: 0.0, alpha: 0.0 };
        Self {
            pairs: (0..=setup.count(HISTORY, 8)).map(pair).collect(),
            used: 0,
            free: setup.zeros(),
        }
    }

    pub fn forget(&mut self) {
        self.used = 0;
    }

    /// Notes which pixels the bounds hold at x.
    pub fn hold(&mut self, bounds: Bounds, x: &[f32], gradient: &[f32]) {
        for ((free, &x), &gradient) in self.free.iter_mut().zip(x).zip(gradient) {
            *free = f32::from(!bounds.blocks(x, gradient));
        }
    }

    /// Learns from two points and their gradients, if the objective curves upward between them.
    pub fn learn(&mut self, x: [&[f32]; 2], gradient: [&[f32]; 2]) {
        let spare = self.pairs.len() - 1;
        let Pair { s, y, rho, .. } = &mut self.pairs[spare];
        set(s, [(1.0, x[1]), (-1.0, x[0])]);
        set(y, [(1.0, gradient[1]), (-1.0, gradient[0])]);
        restrict(y, &self.free);
        if dot(s, y) > 1e-6 * norm(s) * norm(y) {
            *rho = dot(s, y).recip();
            self.pairs.rotate_right(1);
            self.used = (self.used + 1).min(spare);
        }
    }

    /// ⟨s, y⟩/‖y‖² of the newest pair: the usual first guess at the inverse Hessian.
    pub fn scale(&self) -> Option<f32> {
        let Pair { y, rho, .. } = self.pairs[..self.used].first()?;
        Some((rho * dot(y, y)).recip() as f32)
    }

    /// d ← Hd by the two-loop recursion, from the first guess H₀ = `scale` · I.
    pub fn apply(&mut self, d: &mut [f32], first_guess: f32) {
        restrict(d, &self.free);
        for pair in &mut self.pairs[..self.used] {
            pair.alpha = pair.rho * dot(&pair.s, d);
            add(d, [(-pair.alpha as f32, &pair.y)]);
        }
        scale(d, first_guess);
        for pair in self.pairs[..self.used].iter().rev() {
            add(d, [((pair.alpha - pair.rho * dot(&pair.y, d)) as f32, &pair.s)]);
        }
        restrict(d, &self.free);
    }
}

pub(crate) fn restrict(x: &mut [f32], free: &[f32]) {
    x.iter_mut().zip(free).for_each(|(x, free)| *x *= free);
}
