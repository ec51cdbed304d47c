//! The stored gradients γᵢ of SAG, SAGA and SVRG, in their standard and low-memory forms.

use super::Sampled;
use crate::choice::choice;
use crate::problem::Composite;
use crate::solver::Setup;
use crate::solver::parameter::STORAGE;
use crate::vector::{add, blend};

choice! {
    /// The form in which γᵢ is kept.
    pub(crate) enum Storage as "storage" {
        Residuals = "residuals", "Residuals", "The low-memory form: one sinogram of residuals stands for all the gradients.";
        Gradients = "gradients", "Gradients", "The standard table: one image for each subset.";
        Snapshot = "snapshot", "Snapshot", "SVRG as printed: only the snapshot, at the price of a second projection in each step.";
    }
}

pub(crate) struct Table {
    pub subsets: Sampled,
    storage: Storage,
    stored: Vec<f32>,
    spare: Vec<f32>,
}

impl Table {
    pub fn new(setup: &Setup, subsets: Sampled) -> Self {
        let (storage, unknowns) = (setup.choice(STORAGE, Storage::Residuals), setup.start.len());
        let (stored, spare) = match storage {
            Storage::Residuals => (subsets.whole.len(), 0),
            Storage::Gradients => (subsets.terms.len() * unknowns, 0),
            Storage::Snapshot => (unknowns, unknowns),
        };
        Self {
            subsets,
            storage,
            stored: setup.meter.zeros(stored),
            spare: setup.meter.zeros(spare),
        }
    }

    /// γᵢ ← ∇hᵢ(x) for every i, and sum ← Σ γᵢ. One pass.
    pub fn fill(&mut self, x: &[f32], sum: &mut [f32]) {
        match self.storage {
            Storage::Residuals => {
                let whole = &self.subsets.whole;
                whole.backproject(whole.residual(x, &mut self.stored), sum);
            }
            Storage::Gradients => {
                sum.fill(0.0);
                for (i, gamma) in self.stored.chunks_exact_mut(x.len()).enumerate() {
                    self.subsets.gradient(i, 1.0, x, gamma);
                    add(sum, [(1.0, gamma)]);
                }
            }
            Storage::Snapshot => {
                self.stored.copy_from_slice(x);
                self.subsets.full_gradient(x, sum, &mut self.spare);
            }
        }
    }

    /// [`Self::fill`] for a table of residuals, when Kx is at hand.
    pub fn fill_from_projection(&mut self, z: &[f32], sum: &mut [f32]) {
        self.stored.copy_from_slice(z);
        self.subsets.whole.misfit.differentiate(&mut self.stored);
        self.subsets.whole.backproject(&self.stored, sum);
    }

    /// out ← n(∇hᵢ(x) − γᵢ) + `sum` for a drawn i: SVRG's estimate, given what [`Self::fill`] summed.
    pub fn estimate(&mut self, x: &[f32], sum: &[f32], out: &mut [f32]) {
        let (i, n) = self.subsets.draw();
        self.difference(i, x, false, out);
        blend(n, out, [(1.0, sum)]);
    }

    /// out ← ∇hᵢ(x) − γᵢ, and then γᵢ ← ∇hᵢ(x) if `renew`.
    pub fn difference(&mut self, i: usize, x: &[f32], renew: bool, out: &mut [f32]) {
        match self.storage {
            Storage::Residuals => {
                let term = &self.subsets.terms[i];
                let residual = term.residual(x, &mut self.subsets.room[0]);
                let bins = residual.len() / term.subset.views.len();
                for (new, view) in residual.chunks_exact_mut(bins).zip(&term.subset.views) {
                    subtract(new, &mut self.stored[view * bins..][..bins], renew);
                }
                term.backproject(residual, out);
            }
            Storage::Gradients => {
                self.subsets.gradient(i, 1.0, x, out);
                subtract(out, &mut self.stored[i * x.len()..][..x.len()], renew);
            }
            Storage::Snapshot => {
                let (term, change) = self.subsets.residual_change(i, x, 1.0, &self.stored);
                term.backproject(change, out);
            }
        }
    }
}

/// new ← new − stored, and stored ← what new was, if `renew`.
pub(crate) fn subtract(new: &mut [f32], stored: &mut [f32], renew: bool) {
    for (new, stored) in new.iter_mut().zip(stored) {
        (*new, *stored) = (*new - *stored, if renew { *new } else { *stored });
    }
}
