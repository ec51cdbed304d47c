//! What one call asks for, and what is kept from one call to the next.

use std::ops::Range;

use crate::array::{Axis, Grid};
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
    /// Whether the ball is round rather than square.
    pub isotropic: bool,
    /// c
    pub dual_curvature: f32,
    pub lower: f32,
    pub upper: f32,
    pub iterations: usize,
}

/// An image as a pile of *layers*: its rows, or a volume's slices.
#[derive(Clone, Copy)]
pub(super) struct Layout {
    /// The components of the dual: down the pile, in a volume between rows, and across.
    pub axes: usize,
    pub layers: usize,
    /// In a layer.
    pub rows: usize,
    pub columns: usize,
    /// The length of a stored row: whole vectors, and then one that is never written.
    pub stride: usize,
}

impl Layout {
    pub fn new(grid: Grid) -> Self {
        let (layers, rows) =
            if grid.slices > 1 { (grid.slices, grid.rows) } else { (grid.rows, 1) };
        let stride = grid.columns.next_multiple_of(MAX_LANES) + MAX_LANES;
        Self { axes: grid.axes().len(), layers, rows, columns: grid.columns, stride }
    }

    /// The pixels of a layer.
    #[inline(always)]
    pub fn pixels(self) -> usize {
        self.rows * self.columns
    }

    /// The length of a stored layer.
    #[inline(always)]
    pub fn layer_len(self) -> usize {
        self.rows * self.stride
    }

    /// The length of a layer's dual.
    #[inline(always)]
    pub fn dual_len(self) -> usize {
        self.axes * self.layer_len()
    }
}

/// Solves [`GradientProxTask`]s on the dual, each from where the last one ended.
#[derive(Clone)]
pub(crate) struct GradientProx {
    pub(super) layout: Layout,
    /// p/`unit`, layer by layer and component by component. A layer of zeros leads.
    pub dual: Buffer,
    /// λ where that is finite, so that no square overflows at any scale of the data.
    pub unit: f32,
    /// One for each thread.
    pub(super) strips: Vec<Strip>,
    /// (t − 1)/t⁺ for each iteration.
    pub momenta: Vec<f32>,
    /// The number of iterations in all calls.
    pub age: usize,
}

/// One thread's layers. It also works on as many of its neighbours' as can affect its own, in
/// copies, so that its result is the same as that of one sweep through all.
#[derive(Clone, Default)]
pub(super) struct Strip {
    pub own: Range<usize>,
    /// With the neighbours'.
    pub all: Range<usize>,
    /// The neighbours' layers, each as its dual and then its z.
    pub copies: Buffer,
    /// The layers that the iterations are working on.
    pub ring: Buffer,
}

impl Strip {
    /// Where a layer is among the copies, unless it is its own.
    #[inline(always)]
    pub fn copy_of(&self, layer: usize, layout: Layout) -> Option<usize> {
        let index = layer - self.all.start - if layer >= self.own.end { self.own.len() } else { 0 };
        (!self.own.contains(&layer)).then_some(index * (layout.dual_len() + layout.layer_len()))
    }

    pub fn copy_neighbours(&mut self, layout: Layout, dual: &[f32], z: &[f32]) {
        let (dual_len, pixels) = (layout.dual_len(), layout.pixels());
        self.copies.first((self.all.len() - self.own.len()) * (dual_len + layout.layer_len()));
        for layer in self.all.clone() {
            let Some(start) = self.copy_of(layer, layout) else { continue };
            let (own_dual, own_z) = self.copies[start..].split_at_mut(dual_len);
            own_dual.copy_from_slice(&dual[(layer + 1) * dual_len..][..dual_len]);
            own_z[..pixels].copy_from_slice(&z[layer * pixels..][..pixels]);
        }
    }
}

impl GradientProx {
    pub fn new(grid: Grid) -> Self {
        let layout = Layout::new(grid);
        let dual = Buffer::zeros((layout.layers + 1) * layout.dual_len());
        Self {
            layout,
            dual,
            unit: 1.0,
            strips: vec![Strip::default()],
            momenta: Vec::new(),
            age: 0,
        }
    }

    pub fn bytes(&self) -> usize {
        let strips: usize =
            self.strips.iter().map(|strip| strip.ring.len() + strip.copies.len()).sum();
        size_of::<f32>() * (self.dual.len() + strips)
    }

    /// One row of one component of p/`unit`. Rows count on through the slices.
    fn dual_row(&self, axis: usize, row: usize) -> &[f32] {
        let Layout { axes, rows, columns, stride, .. } = self.layout;
        &self.dual[((axes * (row / rows + 1) + axis) * rows + row % rows) * stride..][..columns]
    }

    /// Writes one component of p, so that x = clip(z − τd∇ᵀp).
    pub fn dual_into(&self, axis: usize, out: &mut [f32]) {
        for (row, out) in out.chunks_exact_mut(self.layout.columns).enumerate() {
            out.iter_mut().zip(self.dual_row(axis, row)).for_each(|(out, p)| *out = self.unit * p);
        }
    }

    /// ⟨p, ∇x⟩ − c‖p‖²/2
    pub fn dual_value(&self, grid: Grid, x: &[f32], curvature: f32) -> f64 {
        let (unit, c, mut total) = (f64::from(self.unit), f64::from(curvature), 0.0);
        for (axis, Axis { stride, .. }) in grid.axes().enumerate() {
            for (row, start) in (0..x.len()).step_by(grid.columns).enumerate() {
                // p is zero across the far edge, so it does not matter what stands for the neighbour there.
                let pairs = x[start..].iter().zip(&x[x.len().min(start + stride)..]);
                let term = |(&p, (here, next)): (&f32, (&f32, &f32))| {
                    let p = unit * f64::from(p);
                    p * (f64::from(next - here) - 0.5 * c * p)
                };
                total += self.dual_row(axis, row).iter().zip(pairs).map(term).sum::<f64>();
            }
        }
        total
    }
}
