//! The subsets hᵢ with their sampler: what every stochastic estimator reads.

use crate::array::Array;
use crate::error::Result;
use crate::problem::DataTerm;
use crate::solver::parameter::INNER_LOOP;
use crate::solver::sampler::Sampler;
use crate::solver::setup::Setup;

/// The data term as Σ hᵢ, with the run's way of drawing i.
pub struct Sampled {
    /// The subsets.
    pub h: Vec<DataTerm>,
    /// The largest Lᵢ/pᵢ, which is nL_max unless subsets are drawn by importance.
    pub lipschitz: f64,
    pub(crate) sampler: Sampler,
}

impl Setup<'_> {
    /// The run's subsets and sampler, for a fidelity with a gradient.
    pub fn sampled(&self) -> Result<Sampled> {
        self.sampled_from(self.subsets()?)
    }

    pub(super) fn sampled_from(&self, h: Vec<DataTerm>) -> Result<Sampled> {
        let constants = h.iter().map(DataTerm::lipschitz).collect::<Result<Vec<_>>>()?;
        let sampler = self.sampler(h.len(), |i| Ok(constants[i]))?;
        Ok(Sampled { lipschitz: sampler.heaviest(&constants), h, sampler })
    }
}

impl Sampled {
    /// A subset i, and 1/pᵢ: n, unless subsets are drawn by importance.
    pub fn draw(&self) -> (usize, f32) {
        let i = self.sampler.draw();
        (i, self.sampler.weight(i))
    }

    /// Σ ∇hᵢ(x), with no array of the whole data's size.
    pub fn full_gradient(&self, x: &Array) -> Result<Array> {
        let mut sum = x.zeros_like();
        for h in &self.h {
            sum += h.gradient(x)?;
        }
        Ok(sum)
    }

    /// The steps between full gradients, by default 2n.
    pub(crate) fn inner_loop(&self, setup: &Setup) -> usize {
        setup.get(INNER_LOOP).unwrap_or(2 * self.h.len())
    }
}
