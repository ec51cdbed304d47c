//! The terms of the template f(Ax) + g(x) + h(x).

use std::sync::Arc;

use super::{Meter, Subset};
use crate::function::{Bounds, Misfit, Penalty, Prox, Step};
use crate::operator::norm::weighted_norm;
use crate::vector;

/// f∘A: a function with an easy prox, behind a linear map.
pub(crate) trait Composite {
    /// The length of Ax.
    fn len(&self) -> usize;
    /// ‖A‖, or an upper bound.
    fn norm(&self) -> f64;
    /// out ← Ax
    fn forward(&self, x: &[f32], out: &mut [f32]);
    /// out ← Aᵀy
    fn adjoint(&mut self, y: &[f32], out: &mut [f32]);
    /// y ← prox of σf* at y. Only a data term takes a diagonal σ.
    fn prox_conjugate(&self, y: &mut [f32], sigma: Step);
}

/// Dᵢ(Kᵢx + r, vᵢ): the fidelity of one subset. It serves as an hᵢ or as an fᵢ∘Aᵢ.
#[derive(Clone)]
pub(crate) struct DataTerm {
    pub subset: Arc<Subset>,
    pub misfit: Arc<Misfit>,
    meter: Meter,
}

impl DataTerm {
    pub fn new(subset: Arc<Subset>, misfit: Arc<Misfit>, meter: Meter) -> Self {
        Self { subset, misfit, meter }
    }

    /// out ← Kᵢx, not yet counted toward the passes.
    pub fn project_unmetered(&self, x: &[f32], out: &mut [f32]) {
        let operator = &self.subset.operator;
        operator.forward(&x[..operator.grid().values()], out);
    }

    /// out ← Kᵢᵀy, not counted toward the passes: for set-up and monitoring.
    pub fn backproject_unmetered(&self, y: &[f32], out: &mut [f32]) {
        let operator = &self.subset.operator;
        let (image, rest) = out.split_at_mut(operator.grid().values());
        operator.adjoint(y, image);
        rest.fill(0.0);
    }

    /// Counts one application of Kᵢ or its adjoint.
    pub fn count(&self) {
        self.meter.count_subset(&self.subset);
    }

    /// out ← Kᵢx
    pub fn project(&self, x: &[f32], out: &mut [f32]) {
        self.count();
        self.project_unmetered(x, out);
    }

    /// out ← Kᵢᵀy
    pub fn backproject(&self, y: &[f32], out: &mut [f32]) {
        self.count();
        self.backproject_unmetered(y, out);
    }

    /// Dᵢ′(Kᵢx), whose backprojection is the gradient, in the front of `room`.
    pub fn residual<'a>(&self, x: &[f32], room: &'a mut [f32]) -> &'a mut [f32] {
        let residual = &mut room[..self.len()];
        self.project(x, residual);
        self.misfit.differentiate(residual);
        residual
    }

    /// Lᵢ, the Lipschitz constant of the gradient (near the data, for a Poisson likelihood).
    pub fn lipschitz(&self) -> f64 {
        let Some(mut weights) = self.misfit.curvatures() else { return self.norm().powi(2) };
        weights.iter_mut().for_each(|curvature| *curvature = curvature.sqrt());
        weighted_norm(&*self.subset.operator, Some(&weights), self.subset.tolerance).powi(2)
    }

    /// Kᵢ1, as set-up.
    pub fn row_sums(&self) -> Vec<f32> {
        let mut sums = vec![0.0; self.len()];
        self.project_unmetered(&vec![1.0; self.subset.operator.grid().values()], &mut sums);
        sums
    }

    /// Kᵢᵀ1, as set-up.
    pub fn column_sums(&self) -> Vec<f32> {
        let mut sums = vec![0.0; self.subset.operator.grid().values()];
        self.backproject_unmetered(&vec![1.0; self.len()], &mut sums);
        sums
    }
}

impl Composite for DataTerm {
    fn len(&self) -> usize {
        self.misfit.data.len()
    }

    fn norm(&self) -> f64 {
        self.subset.norm()
    }

    fn forward(&self, x: &[f32], out: &mut [f32]) {
        self.project(x, out);
    }

    fn adjoint(&mut self, y: &[f32], out: &mut [f32]) {
        self.backproject(y, out);
    }

    fn prox_conjugate(&self, y: &mut [f32], sigma: Step) {
        self.misfit.prox_conjugate(y, sigma);
    }
}

/// The regulariser as φ∘B.
pub(crate) struct PriorTerm {
    pub penalty: Penalty,
    pub meter: Meter,
}

impl Composite for PriorTerm {
    fn len(&self) -> usize {
        self.penalty.dual_len()
    }

    fn norm(&self) -> f64 {
        self.penalty.norm_squared().sqrt()
    }

    fn forward(&self, x: &[f32], out: &mut [f32]) {
        self.penalty.forward(x, out);
    }

    fn adjoint(&mut self, y: &[f32], out: &mut [f32]) {
        self.penalty.adjoint(y, out);
    }

    fn prox_conjugate(&self, y: &mut [f32], sigma: Step) {
        self.meter.count_prox();
        self.penalty.prox_conjugate(y, sigma.size);
    }
}

/// The bounds as an indicator function behind the identity.
pub(crate) struct BoundsTerm {
    pub bounds: Bounds,
    pub pixels: usize,
}

impl Composite for BoundsTerm {
    fn len(&self) -> usize {
        self.pixels
    }

    fn norm(&self) -> f64 {
        1.0
    }

    fn forward(&self, x: &[f32], out: &mut [f32]) {
        out.copy_from_slice(&x[..self.pixels]);
    }

    fn adjoint(&mut self, y: &[f32], out: &mut [f32]) {
        out[..self.pixels].copy_from_slice(y);
        out[self.pixels..].fill(0.0);
    }

    fn prox_conjugate(&self, y: &mut [f32], sigma: Step) {
        sigma.map(y, |y, sigma| y - sigma * self.bounds.nearest(y / sigma));
    }
}

/// Several composite terms as one: A = [s₁A₁; s₂A₂; …] and f(u) = Σ fⱼ(uⱼ/sⱼ). The scales sⱼ leave
/// the sum unchanged, and let one dual step suit operators of very different norms.
pub(crate) struct Stack {
    blocks: Vec<(f32, Box<dyn Composite>)>,
    spare: Vec<f32>,
}

impl Stack {
    pub fn new(blocks: Vec<(f32, Box<dyn Composite>)>, unknowns: usize, meter: &Meter) -> Self {
        Self { spare: meter.zeros(if blocks.len() > 1 { unknowns } else { 0 }), blocks }
    }

    fn for_each_part(&self, mut y: &mut [f32], visit: impl Fn(f32, &dyn Composite, &mut [f32])) {
        for (scale, block) in &self.blocks {
            let (part, rest) = y.split_at_mut(block.len());
            visit(*scale, &**block, part);
            y = rest;
        }
    }
}

fn rescale(x: &mut [f32], scale: f32) {
    if scale != 1.0 {
        vector::scale(x, scale);
    }
}

impl Composite for Stack {
    fn len(&self) -> usize {
        self.blocks.iter().map(|(_, block)| block.len()).sum()
    }

    fn norm(&self) -> f64 {
        self.blocks
            .iter()
            .map(|(scale, block)| (f64::from(*scale) * block.norm()).powi(2))
            .sum::<f64>()
            .sqrt()
    }

    fn forward(&self, x: &[f32], out: &mut [f32]) {
        self.for_each_part(out, |scale, block, out| {
            block.forward(x, out);
            rescale(out, scale);
        });
    }

    fn adjoint(&mut self, y: &[f32], out: &mut [f32]) {
        let Some(((scale, first), others)) = self.blocks.split_first_mut() else {
            return out.fill(0.0);
        };
        let mut start = first.len();
        first.adjoint(&y[..start], out);
        rescale(out, *scale);
        for (scale, block) in others {
            block.adjoint(&y[start..][..block.len()], &mut self.spare);
            vector::add(out, [(*scale, &self.spare)]);
            start += block.len();
        }
    }

    fn prox_conjugate(&self, y: &mut [f32], sigma: Step) {
        self.for_each_part(y, |scale, block, y| {
            rescale(y, scale);
            block.prox_conjugate(y, Step { size: sigma.size * scale * scale, ..sigma });
            rescale(y, scale.recip());
        });
    }
}

/// g: the term that is used through its prox.
pub(crate) struct Proximal {
    prox: Prox,
    /// Clipping alone is not counted as a call of the prox.
    meter: Option<Meter>,
}

impl Proximal {
    pub fn new(prox: Prox, meter: &Meter) -> Self {
        meter.count_bytes(prox.bytes());
        Self { meter: (!prox.only_clips()).then(|| meter.clone()), prox }
    }

    pub fn set_iterations(&mut self, iterations: usize) {
        self.prox.iterations = iterations;
    }

    /// x ← prox of τg at x
    pub fn prox<'a>(&mut self, x: &mut [f32], tau: impl Into<Step<'a>>) {
        self.meter.as_ref().inspect(|meter| meter.count_prox());
        self.prox.apply(x, tau.into());
    }
}
