//! The exact gradient, ∇h(x) = KᵀD′(Kx).

use super::Estimator;
use crate::problem::{Composite, DataTerm};
use crate::solver::Setup;
use crate::vector::set;

/// Remembers the last Kx, so that the value, the gradient and the monitor share one projection.
pub(crate) struct Full {
    term: DataTerm,
    /// The x whose projection is `z`; NaN before the first.
    x: Vec<f32>,
    z: Vec<f32>,
    /// Whether the solver has been charged for `z`.
    counted: bool,
    /// `z` at the last call of `estimate_ahead`.
    z_before: Vec<f32>,
    residual: Vec<f32>,
}

impl Full {
    pub fn new(setup: &Setup) -> Self {
        let term = setup.data();
        let [z, z_before, residual] = [(); 3].map(|()| setup.meter.zeros(term.len()));
        Self {
            x: setup.keep(vec![f32::NAN; setup.start.len()]),
            z,
            counted: false,
            z_before,
            residual,
            term,
        }
    }

    /// h(x)
    pub fn value(&mut self, x: &[f32]) -> f64 {
        self.project(x);
        self.term.misfit.value(&self.z)
    }

    fn project(&mut self, x: &[f32]) {
        self.projection(x);
        if !std::mem::replace(&mut self.counted, true) {
            self.term.count();
        }
    }

    fn backproject_residual(&mut self, out: &mut [f32]) {
        self.term.misfit.differentiate(&mut self.residual);
        self.term.backproject(&self.residual, out);
    }
}

impl Estimator for Full {
    fn estimate(&mut self, x: &[f32], out: &mut [f32]) {
        self.project(x);
        // Every gradient is a pass, even at an x that has stopped moving.
        self.counted = false;
        self.residual.copy_from_slice(&self.z);
        self.backproject_residual(out);
    }

    fn estimate_ahead(&mut self, _ahead: &[f32], x: &[f32], a: f32, out: &mut [f32]) {
        self.project(x);
        self.counted = false;
        set(&mut self.residual, [(1.0 + a, &self.z), (-a, &self.z_before)]);
        self.z_before.copy_from_slice(&self.z);
        self.backproject_residual(out);
    }

    fn projection(&mut self, x: &[f32]) -> Option<&[f32]> {
        if self.x != x {
            self.x.copy_from_slice(x);
            self.term.project_unmetered(x, &mut self.z);
            self.counted = false;
        }
        Some(&self.z)
    }
}
