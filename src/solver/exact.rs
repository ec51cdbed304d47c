//! The exact gradient of the data term, ∇h(x) = KᵀD′(Kx).

use crate::array::{Array, Expression};
use crate::error::Result;
use crate::problem::DataTerm;

/// Remembers the last Kx, so that the value, the gradient and the monitor share one projection.
pub(super) struct Exact {
    h: DataTerm,
    /// The x whose projection is `z`.
    x: Option<Array>,
    z: Array,
    /// Whether the solver has been charged for `z`.
    counted: bool,
    /// `z` at the last call of `gradient_ahead`.
    z_before: Option<Array>,
}

impl Exact {
    pub fn new(h: DataTerm) -> Self {
        Self { x: None, z: h.a.zeros(), counted: false, z_before: None, h }
    }

    /// h(x)
    pub fn value(&mut self, x: &Array) -> Result<f64> {
        self.project(x)?;
        self.h.fidelity.value(&self.z)
    }

    /// ∇h(x)
    pub fn gradient(&mut self, x: &Array) -> Result<Array> {
        self.project(x)?;
        self.backproject_residual(self.z.clone())
    }

    /// ∇h(x + a(x − the x of the last call)). By linearity that needs only Kx, which the monitor shares.
    pub fn gradient_ahead(&mut self, x: &Array, a: f32) -> Result<Array> {
        self.project(x)?;
        let z_before = self.z_before.replace(self.z.clone()).unwrap_or_else(|| self.z.clone());
        self.backproject_residual((&self.z + a * (&self.z - z_before)).eval())
    }

    /// Kx, not yet counted.
    pub fn projection(&mut self, x: &Array) -> Result<&Array> {
        if self.x.as_ref() != Some(x) {
            // The old arrays go back to the pool first, to serve as the new.
            (self.x, self.z) = (None, Array::default());
            (self.z, self.counted) = (self.h.a.forward_uncounted(x)?, false);
            self.x = Some(x.clone());
        }
        Ok(&self.z)
    }

    fn project(&mut self, x: &Array) -> Result<()> {
        self.projection(x)?;
        if !std::mem::replace(&mut self.counted, true) {
            self.h.a.count();
        }
        Ok(())
    }

    fn backproject_residual(&mut self, z: Array) -> Result<Array> {
        // Every gradient is a pass, even at an x that has stopped moving.
        self.counted = false;
        self.h.a.adjoint(self.h.fidelity.gradient(z)?)
    }
}
