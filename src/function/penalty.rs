//! Every convex regulariser but one, in a single form: weight · R(x) = φ(Bx).
//!
//! φ is known by its conjugate, φ*(p) = ½c‖p‖² within a ball for each pixel. With c = 0 that makes
//! φ a sum of norms; with no ball, a quadratic; with both, Huber's function.

use super::{Prior, Regulariser, Transform};
use crate::operator::Grid;
use crate::vector;

/// A ball that holds `components` consecutive planes of the dual, pixel by pixel.
#[derive(Clone, Copy)]
pub(crate) struct Ball {
    pub components: usize,
    pub radius: f32,
}

#[derive(Clone)]
pub(crate) struct Penalty {
    pub grid: Grid,
    pub transform: Transform,
    /// The balls of one plane of the image.
    pub balls: Vec<Ball>,
    /// c
    pub dual_curvature: f32,
}

/// Lengths are found for this many pixels at a time, on the stack.
const BATCH: usize = 256;

impl Penalty {
    /// `None` if the prior is absent or has no such form.
    pub fn new(prior: &Prior, grid: Grid) -> Option<Self> {
        let weight = prior.weight;
        let ball = |components, radius| Ball { components, radius };
        let (transform, balls, dual_curvature) = match prior.active() {
            Regulariser::Tikhonov => {
                (Transform::Identity, vec![ball(1, f32::INFINITY)], weight.recip())
            }
            Regulariser::L1 => (Transform::Identity, vec![ball(1, weight)], 0.0),
            Regulariser::Smooth => {
                (Transform::Gradient, vec![ball(2, f32::INFINITY)], weight.recip())
            }
            Regulariser::Tv => (Transform::Gradient, vec![ball(2, weight)], 0.0),
            Regulariser::TvAnisotropic => (Transform::Gradient, vec![ball(1, weight); 2], 0.0),
            Regulariser::HuberTv => {
                (Transform::Gradient, vec![ball(2, weight)], prior.gamma / weight)
            }
            Regulariser::Tgv => {
                (Transform::SecondOrder, vec![ball(2, weight), ball(4, weight * prior.beta)], 0.0)
            }
            Regulariser::Haar => {
                (Transform::Haar { levels: prior.levels }, vec![ball(1, weight)], 0.0)
            }
            Regulariser::None | Regulariser::RelativeDifference | Regulariser::NonLocalMeans => {
                return None;
            }
        };
        Some(Self { grid, transform, balls, dual_curvature })
    }

    /// The length of Bx.
    pub fn dual_len(&self) -> usize {
        self.transform.components() * self.grid.values()
    }

    pub fn forward(&self, x: &[f32], out: &mut [f32]) {
        self.transform.forward(self.grid, x, out);
    }

    pub fn adjoint(&self, p: &[f32], out: &mut [f32]) {
        self.transform.adjoint(self.grid, p, out);
    }

    pub fn norm_squared(&self) -> f64 {
        self.transform.norm_squared(self.grid)
    }

    /// φ(u), for u = Bx.
    pub fn value(&self, u: &[f32]) -> f64 {
        let c = f64::from(self.dual_curvature);
        let mut total = self.offset();
        self.for_each_batch(|ball, start, lengths| {
            self.measure(u, ball, start, lengths);
            let radius = f64::from(ball.radius);
            let huber = |t: f64| {
                if t < c * radius { t * t / (2.0 * c) } else { radius * (t - 0.5 * c * radius) }
            };
            total += if c > 0.0 {
                lengths.iter().map(|&t| huber(t)).sum()
            } else {
                radius * lengths.iter().sum::<f64>()
            };
        });
        total
    }

    /// φ*(scale · p), for a dual that then lies within the balls.
    pub fn conjugate(&self, p: &[f32], scale: f64) -> f64 {
        0.5 * f64::from(self.dual_curvature) * scale * scale * vector::dot(p, p) - self.offset()
    }

    /// Huber's function is raised by γ/2 so that it meets the norm.
    fn offset(&self) -> f64 {
        let [c, radius] = [self.dual_curvature, self.balls[0].radius].map(f64::from);
        if radius.is_finite() { 0.5 * c * radius * radius * self.grid.values() as f64 } else { 0.0 }
    }

    /// p ← prox of σφ* at p.
    pub fn prox_conjugate(&self, p: &mut [f32], sigma: f32) {
        if self.dual_curvature > 0.0 {
            vector::scale(p, (1.0 + sigma * self.dual_curvature).recip());
        }
        self.project(p);
    }

    /// u ← ∇φ(u), if φ is smooth.
    pub fn differentiate(&self, u: &mut [f32]) {
        vector::scale(u, self.dual_curvature.recip());
        self.project(u);
    }

    /// p ← a subgradient of φ at u, for a φ that acts on single entries.
    pub fn subgradient(&self, u: &[f32], p: &mut [f32]) {
        let (c, radius) = (self.dual_curvature, self.balls[0].radius);
        for (p, &u) in p.iter_mut().zip(u) {
            *p = if u == 0.0 { 0.0 } else { (u / c).clamp(-radius, radius) };
        }
    }

    /// The largest length in p, as a multiple of its ball's radius.
    pub fn excess(&self, p: &[f32]) -> f64 {
        let mut excess = 0.0;
        self.for_each_batch(|ball, start, lengths| {
            self.measure(p, ball, start, lengths);
            excess = lengths.iter().map(|t| t / f64::from(ball.radius)).fold(excess, f64::max);
        });
        excess
    }

    fn project(&self, p: &mut [f32]) {
        if self.balls[0].radius.is_infinite() {
            return;
        }
        self.for_each_batch(|ball, start, factors| {
            self.measure(p, ball, start, factors);
            let radius = f64::from(ball.radius);
            factors.iter_mut().for_each(|t| *t = if *t > radius { radius / *t } else { 1.0 });
            for component in 0..ball.components {
                let plane = &mut p[start + component * self.grid.pixels()..];
                plane.iter_mut().zip(&*factors).for_each(|(p, &factor)| *p *= factor as f32);
            }
        });
    }

    /// Visits each batch of pixels of each ball, with where it starts and room for its lengths.
    fn for_each_batch(&self, mut visit: impl FnMut(Ball, usize, &mut [f64])) {
        let pixels = self.grid.pixels();
        let (mut room, mut plane) = ([0.0; BATCH], 0);
        for &ball in self.balls.iter().cycle().take(self.balls.len() * self.grid.planes) {
            for first in (0..pixels).step_by(BATCH) {
                visit(ball, plane * pixels + first, &mut room[..BATCH.min(pixels - first)]);
            }
            plane += ball.components;
        }
    }

    fn measure(&self, p: &[f32], ball: Ball, start: usize, lengths: &mut [f64]) {
        lengths.fill(0.0);
        for component in 0..ball.components {
            let plane = &p[start + component * self.grid.pixels()..];
            lengths.iter_mut().zip(plane).for_each(|(sum, &p)| *sum += f64::from(p) * f64::from(p));
        }
        lengths.iter_mut().for_each(|sum| *sum = sum.sqrt());
    }
}
