//! What one call asks for, and what is kept from one call to the next.

use crate::simd::{Buffer, MAX_LANES};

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
    pub rows: usize,
    pub columns: usize,
    /// The length of a stored row: whole vectors, and then one that is never written.
    pub stride: usize,
    /// p/`unit`. Each row of the image has a row down and a row across; two rows of zeros lead.
    pub dual: Buffer,
    /// λ where that is finite, so that no square overflows at any scale of the data.
    pub unit: f32,
    /// The rows that the iterations are working on.
    pub ring: Buffer,
    /// (t − 1)/t⁺ for each iteration.
    pub momenta: Vec<f32>,
    /// The number of iterations in all calls.
    pub age: usize,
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

    /// Writes p, so that x = clip(z − τd∇ᵀp): its part down for `axis` 0, and across for 1.
    pub fn dual_into(&self, axis: usize, out: &mut [f32]) {
        for (row, out) in out.chunks_exact_mut(self.columns).enumerate() {
            let stored = &self.dual[(2 * (row + 1) + axis) * self.stride..];
            out.iter_mut().zip(stored).for_each(|(out, p)| *out = self.unit * p);
        }
    }
}
