//! The prox of a penalty on the gradient of an image or a volume, by Beck and Teboulle's fast gradient projection.
//!
//! Each iteration takes a step on the dual p from a point r ahead of it:
//!
//! ```text
//! x  = clip(z − τd∇ᵀr)
//! p⁺ = project((r + σ∇x) / (1 + σc))
//! r  = p⁺ + (t − 1)/t⁺ · (p⁺ − p),    t⁺ = (1 + √(1 + 4t²))/2
//! ```

mod row;
mod state;
#[cfg(test)]
mod tests;
mod wavefront;

use self::state::{GradientProx, GradientProxTask, Strip};
use self::wavefront::Wavefront;
use super::bounds::Bounds;
use super::momentum::next_momentum;
use super::penalty::Penalty;
use super::traits::ProxSolver;
use crate::array::{Array, Grid, Step};
use crate::error::Result;
use crate::simd::Shared;
use crate::threads;

/// A sweep keeps five layers for each of its iterations. In a volume, it takes as many iterations
/// as fit in this many values, and the momentum starts anew for the rest.
const RING: usize = 1 << 22;
const FEWEST_IN_A_SWEEP: usize = 4;
/// The rings and copies of all threads hold about this many values at most.
const ALL_STRIPS: usize = 1 << 24;

/// The prox of a real image, or of the two planes of a complex one.
pub(super) struct PlaneByPlane {
    grid: Grid,
    planes: Vec<GradientProx>,
    task: GradientProxTask<'static>,
    /// −f*(0)
    offset: f64,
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
        let planes = (0..grid.planes).map(|_| GradientProx::new(grid)).collect();
        let offset = penalty.offset(grid.with_components(grid.axes().len()));
        Box::new(Self { grid, planes, task, offset })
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
        let mut p = Array::filled(self.grid.with_components(self.grid.axes().len()), 0.0);
        for (index, out) in p.values_mut().chunks_exact_mut(self.grid.pixels()).enumerate() {
            self.planes[index % self.grid.planes].dual_into(index / self.grid.planes, out);
        }
        Some(p)
    }

    fn dual_value(&self, u: &Array) -> Option<f64> {
        let planes = self.planes.iter().zip(u.values().chunks_exact(self.grid.pixels()));
        let values =
            planes.map(|(plane, u)| plane.dual_value(self.grid, u, self.task.dual_curvature));
        Some(self.offset + values.sum::<f64>())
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
        let deepest = match self.layout.axes {
            2 => usize::MAX,
            _ => (RING / (5 * self.layout.layer_len())).max(FEWEST_IN_A_SWEEP),
        };
        let sweeps = task.iterations.div_ceil(deepest).max(1);
        for sweep in 0..sweeps {
            let iterations = threads::share(task.iterations, 1, sweep, sweeps).len();
            self.sweep(x, &GradientProxTask { iterations, ..*task }, sweep + 1 == sweeps);
            self.age = self.age.wrapping_add(iterations);
        }
    }

    /// Moves the dual, and if it `finishes` replaces z by x.
    fn sweep(&mut self, z: &mut [f32], task: &GradientProxTask, finishes: bool) {
        let (Self { layout, dual, unit, strips, momenta, age }, reach) =
            (self, task.iterations + 1);
        let (layout, unit, age, momenta) = (*layout, *unit, *age, &momenta[..]);
        assert!(
            z.len() == layout.layers * layout.pixels()
                && task.diagonal.is_none_or(|d| d.len() == z.len())
        );
        let count = threads::worth(z.len() as f64 * reach as f64 / 4.0)
            .min(layout.layers / (2 * reach))
            .min((ALL_STRIPS / (12 * reach * layout.layer_len())).max(2))
            .max(1);
        strips.resize_with(count.max(strips.len()), Strip::default);
        let strips = &mut strips[..count];
        threads::for_chunks(strips, 1, &|index, strip| {
            let own = threads::share(layout.layers, 1, index, count);
            strip[0].all = own.start.saturating_sub(reach)..layout.layers.min(own.end + reach);
            strip[0].own = own;
            strip[0].copy_neighbours(layout, dual, z);
        });
        let (dual, z) = (Shared::new(dual), Shared::new(z));
        threads::for_chunks(strips, 1, &|_, strip| {
            let strip = &mut strip[0];
            Wavefront { layout, strip, dual, z, task, unit, momenta, age, finishes }.run();
        });
    }
}
