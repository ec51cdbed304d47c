//! The prox of a penalty on the image's gradient, by Beck and Teboulle's fast gradient projection.
//!
//! Each iteration takes a step on the dual p from a point r ahead of it:
//!
//! ```text
//! x  = clip(z − τd∇ᵀr)
//! p⁺ = project((r + σ∇x) / (1 + σc))
//! r  = p⁺ + (t − 1)/t⁺ · (p⁺ − p),    t⁺ = (1 + √(1 + 4t²))/2
//! ```

#[cfg(test)]
mod tests;
mod wavefront;

use crate::simd::{self, Buffer, MAX_LANES};

/// Minimise Σ (xⱼ − zⱼ)²/(2τdⱼ) + Σ φ((∇x)ᵢ) within the bounds, where the conjugate of φ is
/// c‖p‖²/2 on the ball ‖p‖ ≤ λ.
#[derive(Clone, Copy)]
pub(crate) struct GradientProxTask<'a> {
    /// τ
    pub step: f32,
    /// d, or all ones.
    pub diagonal: Option<&'a [f32]>,
    /// λ, which may be infinite.
    pub radius: f32,
    /// Whether the ball is a disc rather than a square.
    pub isotropic: bool,
    /// c
    pub dual_curvature: f32,
    pub lower: f32,
    pub upper: f32,
    pub iterations: usize,
}

/// Solves [`GradientProxTask`]s on the dual, each from where the last one ended.
#[derive(Clone)]
pub(crate) struct GradientProx {
    rows: usize,
    columns: usize,
    /// The length of a stored row: whole vectors, and then one that is never written.
    stride: usize,
    /// p/`unit`. Each row of the image has a row down and a row across; two rows of zeros lead.
    dual: Buffer,
    /// λ where that is finite, so that no square overflows at any scale of the data.
    unit: f32,
    /// The rows that the iterations are working on.
    ring: Buffer,
    /// (t − 1)/t⁺ for each iteration.
    momenta: Vec<f32>,
    /// The number of iterations in all calls.
    age: usize,
}

impl GradientProx {
    pub fn new(rows: usize, columns: usize) -> Self {
        let stride = columns.next_multiple_of(MAX_LANES) + MAX_LANES;
        let dual = Buffer::zeros(2 * (rows + 1) * stride);
        Self {
            rows,
            columns,
            stride,
            dual,
            unit: 1.0,
            ring: Buffer::default(),
            momenta: Vec::new(),
            age: 0,
        }
    }

    pub fn bytes(&self) -> usize {
        size_of::<f32>() * (self.dual.len() + self.ring.len())
    }

    /// Writes p as the planes [down; across], so that x = clip(z − τd∇ᵀp).
    pub fn dual_into(&self, out: &mut [f32]) {
        for (index, out) in out.chunks_exact_mut(self.columns).enumerate() {
            let stored =
                &self.dual[(2 * (index % self.rows + 1) + index / self.rows) * self.stride..];
            out.iter_mut().zip(stored).for_each(|(out, p)| *out = self.unit * p);
        }
    }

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
            self.momenta = (0..task.iterations).map(|_| super::next_momentum(&mut t)).collect();
        }
        simd::run(wavefront::Wavefront { prox: self, x, task });
        self.age = self.age.wrapping_add(task.iterations);
    }
}
