//! A regulariser used through its gradient.

use super::{Penalty, Prior, Regulariser, RelativeDifference};
use crate::operator::Grid;
use crate::vector::add;

pub(crate) enum SmoothPrior {
    Penalty { penalty: Penalty, dual: Vec<f32>, gradient: Vec<f32> },
    RelativeDifference(RelativeDifference),
}

impl SmoothPrior {
    /// `None` if the prior is absent or not smooth.
    pub fn new(prior: &Prior, grid: Grid) -> Option<Self> {
        if prior.active() == Regulariser::RelativeDifference {
            return Some(Self::RelativeDifference(RelativeDifference { prior: *prior, grid }));
        }
        let penalty = Penalty::new(prior, grid).filter(|_| prior.regulariser.is_smooth())?;
        Some(Self::Penalty {
            dual: vec![0.0; penalty.dual_len()],
            gradient: vec![0.0; grid.values()],
            penalty,
        })
    }

    pub fn value(&mut self, x: &[f32]) -> f64 {
        match self {
            Self::Penalty { penalty, dual, .. } => {
                penalty.forward(x, dual);
                penalty.value(dual)
            }
            Self::RelativeDifference(prior) => prior.value(x),
        }
    }

    /// out ← out + the gradient at x.
    pub fn add_gradient(&mut self, x: &[f32], out: &mut [f32]) {
        match self {
            Self::Penalty { penalty, dual, gradient } => {
                penalty.forward(x, dual);
                penalty.differentiate(dual);
                penalty.adjoint(dual, gradient);
                add(out, [(1.0, gradient)]);
            }
            Self::RelativeDifference(prior) => prior.add_gradient(x, out),
        }
    }

    /// out ← out + the diagonal of the Hessian at x, or a bound on it.
    pub fn add_curvature(&self, x: &[f32], out: &mut [f32]) {
        match self {
            Self::Penalty { .. } => {
                let diagonal = 0.5 * self.lipschitz() as f32;
                out.iter_mut().for_each(|out| *out += diagonal);
            }
            Self::RelativeDifference(prior) => prior.add_curvature(x, out),
        }
    }

    pub fn lipschitz(&self) -> f64 {
        match self {
            Self::Penalty { penalty, .. } => {
                penalty.norm_squared() / f64::from(penalty.dual_curvature)
            }
            Self::RelativeDifference(prior) => prior.lipschitz(),
        }
    }

    pub fn bytes(&self) -> usize {
        match self {
            Self::Penalty { dual, gradient, .. } => {
                size_of_val(&dual[..]) + size_of_val(&gradient[..])
            }
            Self::RelativeDifference(_) => 0,
        }
    }
}
