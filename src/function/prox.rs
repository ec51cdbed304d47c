//! The prox of a regulariser together with the bounds.

use std::sync::Arc;

use ndarray::{ArrayView2, ArrayViewMut2};

use super::fgp::{GradientProx, GradientProxTask};
use super::{Bounds, Denoiser, Penalty, Step, Transform};
use crate::operator::Grid;
use crate::vector;

/// prox of g = φ(B·) + the bounds. Where no formula gives it, it is found by iterating on the dual
/// from where the last call ended, so that its error vanishes as the solver converges.
pub(crate) struct Prox {
    grid: Grid,
    bounds: Bounds,
    pub iterations: usize,
    method: Method,
}

enum Method {
    Clip,
    Pixelwise(Penalty),
    Gradient(Penalty, Vec<GradientProx>),
    Dual(DualProx),
    Denoise(Arc<dyn Denoiser>, Vec<f32>),
}

impl Prox {
    pub fn new(grid: Grid, penalty: Option<Penalty>, bounds: Bounds, iterations: usize) -> Self {
        let method = penalty.map_or(Method::Clip, |penalty| match penalty.transform {
            Transform::Identity => Method::Pixelwise(penalty),
            Transform::Gradient => Method::Gradient(
                penalty,
                (0..grid.planes).map(|_| GradientProx::new(grid.rows, grid.columns)).collect(),
            ),
            Transform::Haar { .. } | Transform::SecondOrder => Method::Dual(DualProx::new(penalty)),
        });
        Self { grid, bounds, iterations, method }
    }

    pub fn denoising(grid: Grid, denoiser: Arc<dyn Denoiser>, bounds: Bounds) -> Self {
        Self {
            grid,
            bounds,
            iterations: 1,
            method: Method::Denoise(denoiser, vec![0.0; grid.pixels()]),
        }
    }

    /// x ← argmin over u of g(u) + Σ (uⱼ − xⱼ)²/2τⱼ
    pub fn apply(&mut self, x: &mut [f32], step: Step) {
        let (grid, bounds) = (self.grid, self.bounds);
        match &mut self.method {
            Method::Clip => bounds.clip(&mut x[..grid.values()]),
            Method::Pixelwise(penalty) => match (penalty.balls[0].radius, penalty.dual_curvature) {
                (radius, 0.0) => {
                    step.map(x, |x, tau| bounds.nearest(x - x.min(tau * radius).max(-tau * radius)))
                }
                (_, c) => step.map(x, |x, tau| bounds.nearest(x / (1.0 + tau / c))),
            },
            Method::Gradient(penalty, planes) => {
                for (plane, (x, kernel)) in
                    x.chunks_exact_mut(grid.pixels()).zip(planes).enumerate()
                {
                    let task = GradientProxTask {
                        step: step.size,
                        diagonal: step
                            .diagonal
                            .map(|d| &d[plane * grid.pixels()..][..grid.pixels()]),
                        radius: penalty.balls[0].radius,
                        isotropic: penalty.balls[0].components == 2,
                        dual_curvature: penalty.dual_curvature,
                        lower: bounds.lower,
                        upper: bounds.upper,
                        iterations: self.iterations,
                    };
                    kernel.apply(x, &task);
                }
            }
            Method::Dual(prox) => prox.apply(x, step, bounds, self.iterations),
            Method::Denoise(denoiser, noisy) => {
                let shape = (grid.rows, grid.columns);
                for x in x.chunks_exact_mut(grid.pixels()) {
                    noisy.copy_from_slice(x);
                    let noisy =
                        ArrayView2::from_shape(shape, noisy).expect("a plane has the grid's shape");
                    denoiser.denoise(noisy, ArrayViewMut2::from_shape(shape, x).expect("as above"));
                }
                bounds.clip(x);
            }
        }
    }

    /// The dual p of the last call, for which the prox is the clipped x − τBᵀp. Not for a
    /// pixelwise regulariser, which has no use for one.
    pub fn dual_into(&self, out: &mut [f32]) {
        match &self.method {
            Method::Gradient(_, planes) => {
                let outs = out.chunks_exact_mut(2 * self.grid.pixels());
                planes.iter().zip(outs).for_each(|(kernel, out)| kernel.dual_into(out));
            }
            Method::Dual(prox) => out.copy_from_slice(&prox.p),
            _ => out.fill(0.0),
        }
    }

    pub fn only_clips(&self) -> bool {
        matches!(self.method, Method::Clip)
    }

    pub fn bytes(&self) -> usize {
        match &self.method {
            Method::Clip | Method::Pixelwise(_) => 0,
            Method::Gradient(_, planes) => planes.iter().map(GradientProx::bytes).sum(),
            Method::Dual(prox) => size_of::<f32>() * (3 * prox.p.len() + prox.u.len()),
            Method::Denoise(_, noisy) => size_of_val(&noisy[..]),
        }
    }
}

/// Beck and Teboulle's fast gradient projection on the dual, for any transform.
struct DualProx {
    penalty: Penalty,
    p: Vec<f32>,
    /// The extrapolated dual.
    q: Vec<f32>,
    next: Vec<f32>,
    u: Vec<f32>,
}

impl DualProx {
    fn new(penalty: Penalty) -> Self {
        let dual = vec![0.0; penalty.dual_len()];
        let u = vec![0.0; penalty.transform.unknowns(penalty.grid)];
        Self { penalty, p: dual.clone(), q: dual.clone(), next: dual, u }
    }

    fn apply(&mut self, x: &mut [f32], step: Step, bounds: Bounds, iterations: usize) {
        let Self { penalty, p, q, next, u } = self;
        let primal = |dual: &[f32], u: &mut [f32]| {
            penalty.adjoint(dual, u);
            step.update(u, x, |pull, x, tau| x - tau * pull);
            bounds.clip(&mut u[..penalty.grid.values()]);
        };
        // An orthonormal transform alone is solved by its first iteration: soft thresholding.
        let exact = penalty.transform != Transform::SecondOrder
            && bounds == Bounds::NONE
            && step.diagonal.is_none();
        let sigma = (step.largest() * penalty.norm_squared() as f32).recip();
        let mut t = 1f32;
        q.copy_from_slice(p);
        for _ in 0..if exact { 1 } else { iterations } {
            primal(q, u);
            penalty.forward(u, next);
            vector::blend(sigma, next, [(1.0, q)]);
            penalty.prox_conjugate(next, sigma);
            let a = super::next_momentum(&mut t);
            vector::set(q, [(1.0 + a, next), (-a, p)]);
            std::mem::swap(p, next);
        }
        primal(p, u);
        x.copy_from_slice(u);
    }
}
