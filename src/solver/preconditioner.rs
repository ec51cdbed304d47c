//! Diagonal preconditioners: a step for each pixel, scaled so that the full gradient's step is 1.

use super::Setup;
use super::parameter::PRECONDITIONER;
use crate::choice::choice;
use crate::function::SmoothPrior;
use crate::vector;

choice! {
    /// The preconditioners, by name.
    pub(crate) enum Preconditioner as "preconditioner" {
        None = "none", "None", "One step for all pixels.";
        Diagonal = "diagonal", "Diagonal", "The inverse row and column sums of the operator.";
        Em = "em", "EM", "x/Kᵀ1, as in MLEM: bright pixels take long steps. For KL.";
    }
}

pub(super) struct Scaling {
    kind: Preconditioner,
    /// Kᵀ1 for EM; otherwise KᵀCK1, with C the fidelity's curvature.
    sums: Vec<f32>,
    /// δ: lets a pixel leave zero.
    offset: f32,
    prior_curvature: Vec<f32>,
}

impl Scaling {
    pub fn new(setup: &Setup) -> Option<Self> {
        let kind = setup.choice(PRECONDITIONER, Preconditioner::None);
        let data = setup.data();
        let sums = match kind {
            Preconditioner::None => return None,
            Preconditioner::Em => data.column_sums(),
            Preconditioner::Diagonal => {
                let (mut rows, mut sums) =
                    (data.row_sums(), vec![0.0; setup.model.grid().values()]);
                rows.iter_mut()
                    .zip(data.misfit.curvatures().unwrap_or_default())
                    .for_each(|(sum, c)| *sum *= c);
                data.backproject_unmetered(&rows, &mut sums);
                sums
            }
        };
        let prior_curvature = setup.meter.zeros(sums.len());
        Some(Self {
            kind,
            sums: setup.keep(floored(sums)),
            offset: 0.01 * setup.model.typical_value(),
            prior_curvature,
        })
    }

    /// Takes the regulariser's curvature at x into account, from now on.
    pub fn renew(&mut self, x: &[f32], prior: &SmoothPrior) {
        self.prior_curvature.fill(0.0);
        prior.add_curvature(x, &mut self.prior_curvature);
    }

    pub fn diagonal(&self, x: &[f32], out: &mut [f32]) {
        for (((out, x), sum), h) in out.iter_mut().zip(x).zip(&self.sums).zip(&self.prior_curvature)
        {
            let x = x.max(0.0) + self.offset;
            *out = if self.kind == Preconditioner::Em {
                x / (sum + 1.5 * h * x)
            } else {
                (sum + 2.0 * h).recip()
            };
        }
    }
}

/// Raises the smallest sums, so that a pixel that no ray meets still has a finite step.
pub(super) fn floored(mut sums: Vec<f32>) -> Vec<f32> {
    let largest = vector::max_abs(&sums);
    let floor = if largest > 0.0 { 0.01 * largest } else { 1.0 };
    sums.iter_mut().for_each(|sum| *sum = sum.max(floor));
    sums
}

/// Gives the unknowns beyond the image, TGV's field, the image's mean step.
pub(super) fn extend_past_image(diagonal: &mut [f32], pixels: usize) {
    let (image, field) = diagonal.split_at_mut(pixels);
    if !field.is_empty() {
        field.fill((vector::sum(image) / pixels as f64) as f32);
    }
}
