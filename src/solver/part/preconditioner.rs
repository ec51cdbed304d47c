//! Diagonal preconditioners: a step for each pixel, scaled so that the full gradient's step is 1.

use crate::array::{Array, Expression};
use crate::choice::choice;
use crate::error::Result;
use crate::function::Regularisers;
use crate::parameter::Parameter;
use crate::solver::setup::Setup;
use crate::vector;

choice! {
    /// The preconditioners, by name.
    pub(crate) enum Preconditioner as "preconditioner" {
        None = "none", "None", "One step for all pixels.";
        Diagonal = "diagonal", "Diagonal", "The inverse row and column sums of the operator.";
        Em = "em", "EM", "x/Kᵀ1, as in MLEM: bright pixels take long steps. For KL.";
    }
}

pub(crate) const PRECONDITIONER: Parameter<Preconditioner> =
    Parameter::choice("preconditioner", "Preconditioner")
        .described("none", "Gives each pixel its own step.");

pub(super) struct Scaling {
    pub kind: Preconditioner,
    /// Kᵀ1 for EM; otherwise KᵀCK1, with C the fidelity's curvature.
    sums: Array,
    /// δ: lets a pixel leave zero.
    pub delta: f32,
    /// The regularisers in h, and their r″ when it was last renewed.
    smooth: Regularisers,
    curvature: Array,
}

impl Scaling {
    pub fn new(setup: &Setup, smooth: &Regularisers) -> Result<Option<Self>> {
        let kind = setup.get(PRECONDITIONER).unwrap_or(Preconditioner::None);
        let sums = match kind {
            Preconditioner::None => return Ok(None),
            Preconditioner::Em => setup.data().a.column_sums()?,
            Preconditioner::Diagonal => setup.data().hessian()?(&(setup.zeros() + 1.0).eval())?,
        };
        let (delta, smooth) = (0.01 * setup.model.typical_value()?, smooth.clone());
        Ok(Some(Self { kind, sums: floored(sums), delta, smooth, curvature: setup.zeros() }))
    }

    /// Takes the regularisers' curvature at x into account, from now on.
    pub fn renew(&mut self, x: &Array) -> Result<()> {
        self.smooth.hessian_diagonal(x).map(|curvature| self.curvature = curvature)
    }

    /// ```text
    /// EM:        D = (x + δ)/(Kᵀ1 + 1.5r″(x + δ))
    /// otherwise: D = 1/(KᵀCK1 + 2r″)
    /// ```
    pub fn diagonal(&self, x: &Array) -> Array {
        let Self { sums, delta, curvature, .. } = self;
        let x = x.zip(0.0, f32::max) + delta;
        match self.kind {
            Preconditioner::Em => (x / (sums + 1.5 * curvature * x)).eval(),
            _ => (1.0 / (sums + 2.0 * curvature)).eval(),
        }
    }
}

/// Raises the smallest sums, so that a pixel that no ray meets still has a finite step.
pub(super) fn floored(sums: Array) -> Array {
    let largest = sums.max_abs();
    sums.zip(if largest > 0.0 { 0.01 * largest } else { 1.0 }, f32::max).eval()
}

/// Gives the unknowns beyond the image, such as TGV's field, the image's mean step.
pub(super) fn extended_past_image(mut diagonal: Array) -> Array {
    let pixels = diagonal.image().len();
    let (image, fields) = diagonal.values_mut().split_at_mut(pixels);
    if !fields.is_empty() {
        fields.fill((vector::sum(image) / pixels as f64) as f32);
    }
    diagonal
}
