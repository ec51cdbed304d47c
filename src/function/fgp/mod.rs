//! The prox of a penalty on the gradient of a 2D image, by Beck and Teboulle's fast gradient projection.
//!
//! Each iteration takes a step on the dual p from a point r ahead of it:
//!
//! ```text
//! x  = clip(z − τd∇ᵀr)
//! p⁺ = project((r + σ∇x) / (1 + σc))
//! r  = p⁺ + (t − 1)/t⁺ · (p⁺ − p),    t⁺ = (1 + √(1 + 4t²))/2
//! ```

mod state;
#[cfg(test)]
mod tests;
mod wavefront;

use self::state::{GradientProx, GradientProxTask};
use self::wavefront::Wavefront;
use super::bounds::Bounds;
use super::momentum::next_momentum;
use super::penalty::Penalty;
use super::traits::ProxSolver;
use crate::array::{Array, Grid, Step};
use crate::error::Result;
use crate::simd;

/// The prox of a real image, or of the two planes of a complex one.
pub(super) struct PlaneByPlane {
    grid: Grid,
    planes: Vec<GradientProx>,
    task: GradientProxTask<'static>,
}

impl PlaneByPlane {
    pub fn boxed(grid: Grid, penalty: &Penalty, bounds: Bounds) -> Box<dyn ProxSolver> {
        let task = GradientProxTask {
            step: 0.0,
            diagonal: None,
            radius: penalty.balls[0].radius,
            isotropic: penalty.balls[0].components > 1,
            dual_curvature: penalty.dual_curvature,
            lower: bounds.lower,
            upper: bounds.upper,
            iterations: 0,
        };
        let planes = (0..grid.planes).map(|_| GradientProx::new(grid.rows, grid.columns)).collect();
        Box::new(Self { grid, planes, task })
    }
}

impl ProxSolver for PlaneByPlane {
    fn prox(&mut self, mut x: Array, tau: &Step, iterations: usize) -> Result<Array> {
        let pixels = self.grid.pixels();
        for (plane, x) in x.values_mut().chunks_exact_mut(pixels).enumerate() {
            let diagonal = tau.diagonal.as_ref().map(|d| &d.values()[plane * pixels..][..pixels]);
            let task = GradientProxTask { step: tau.size, diagonal, iterations, ..self.task };
            self.planes[plane].apply(x, &task);
        }
        Ok(x)
    }

    fn dual(&self) -> Option<Array> {
        let mut p = Array::filled(self.grid.with_components(2), 0.0);
        for (index, out) in p.values_mut().chunks_exact_mut(self.grid.pixels()).enumerate() {
            self.planes[index % self.grid.planes].dual_into(index / self.grid.planes, out);
        }
        Some(p)
    }

    fn bytes(&self) -> usize {
        self.planes.iter().map(GradientProx::bytes).sum()
    }
}

impl GradientProx {
    /// Replaces z by its prox. Allocates only when asked for more iterations than ever before.
    pub fn apply(&mut self, x: &mut [f32], task: &GradientProxTask) {
        let unit = if task.radius.is_finite() { task.radius } else { 1.0 };
        let penalises = task.radius > 0.0 && task.dual_curvature.is_finite();
        if !penalises {
            self.dual.fill(0.0);
        }
        if !penalises || !(task.step * unit).is_normal() {
            x.iter_mut().for_each(|x| *x = x.clamp(task.lower, task.upper));
            return;
        }
        self.unit = unit;
        if self.momenta.len() < task.iterations {
            let mut t = 1.0;
            self.momenta = (0..task.iterations).map(|_| next_momentum(&mut t)).collect();
        }
        simd::run(Wavefront { prox: self, x, task });
        self.age = self.age.wrapping_add(task.iterations);
    }
}
