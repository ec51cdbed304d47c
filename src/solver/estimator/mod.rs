//! Estimators of the gradient of the data term, h = Σ hᵢ. Any of them plugs into any scheme.

mod full;
mod saga;
mod sampled;
mod sarah;
mod sarge;
mod sgd;
mod svrg;
mod table;

pub(crate) use full::Full;
pub(crate) use sampled::Sampled;
pub(crate) use table::{Storage, Table, subtract};

use super::Setup;
use super::parameter::WARM_START;
use super::setup::inverse;
use crate::choice::choice;
use crate::function::SmoothPrior;

choice! {
    /// The estimators, by name.
    pub(crate) enum Estimate as "estimator" {
        Full = "full", "Full gradient", "Reads all the data in every step.";
        Sgd = "sgd", "SGD", "One subset's gradient, scaled up.";
        Sag = "sag", "SAG", "The sum of each subset's latest gradient. Biased.";
        Saga = "saga", "SAGA", "One subset's gradient, corrected by a table of the latest ones.";
        Svrg = "svrg", "SVRG", "One subset's gradient, corrected by a full gradient at a snapshot.";
        Lsvrg = "lsvrg", "Loopless SVRG", "SVRG whose snapshot is renewed at random.";
        Sarah = "sarah", "SARAH", "The last estimate, corrected by one subset's change. Biased.";
        Spider = "spider", "SPIDER", "SARAH with batches of √n subsets and short loops. Biased.";
        Sarge = "sarge", "SARGE", "SARAH's recursion with SAGA's table, and no full gradients. Biased.";
        Growing = "growing", "Growing batches", "SGD whose batch grows until it holds all the data.";
    }
}

pub(crate) trait Estimator {
    /// out ← an estimate of ∇h(x)
    fn estimate(&mut self, x: &[f32], out: &mut [f32]);

    /// The same at `ahead` = x + a(x − the x of the last call).
    fn estimate_ahead(&mut self, ahead: &[f32], _x: &[f32], _a: f32, out: &mut [f32]) {
        self.estimate(ahead, out);
    }

    /// Kx, if the next estimate needs it anyway. The monitor then gets the objective for free.
    fn projection(&mut self, _x: &[f32]) -> Option<&[f32]> {
        None
    }
}

impl Estimate {
    /// 1/L, 1/(2nL_max) for SGD, or 1/(3nL_max) with variance reduction, given L or nL_max.
    pub fn theory_step(self, lipschitz: f64, prior: Option<&SmoothPrior>) -> f32 {
        let caution = match self {
            Self::Full => 1.0,
            Self::Sgd | Self::Growing | Self::Spider => 2.0,
            Self::Sag | Self::Saga | Self::Svrg | Self::Lsvrg | Self::Sarah | Self::Sarge => 3.0,
        };
        inverse(caution * lipschitz + prior.map_or(0.0, SmoothPrior::lipschitz))
    }

    pub fn build(self, setup: &Setup, subsets: Sampled) -> Box<dyn Estimator> {
        let warm_steps =
            (setup.number(WARM_START).unwrap_or(0.0) * subsets.terms.len() as f32).round() as usize;
        let estimator: Box<dyn Estimator> = match self {
            Self::Full => Box::new(Full::new(setup)),
            Self::Sgd => Box::new(sgd::Sgd(subsets)),
            Self::Growing => Box::new(sgd::Growing::new(setup, subsets)),
            Self::Sag | Self::Saga => Box::new(saga::Saga::new(setup, subsets, self == Self::Saga)),
            Self::Svrg | Self::Lsvrg => {
                Box::new(svrg::Svrg::new(setup, subsets, self == Self::Lsvrg))
            }
            Self::Sarah | Self::Spider => {
                Box::new(sarah::Sarah::new(setup, subsets, self == Self::Spider))
            }
            Self::Sarge => Box::new(sarge::Sarge::new(setup, subsets)),
        };
        match warm_steps {
            0 => estimator,
            steps => Box::new(sgd::WarmStart {
                steps,
                sgd: sgd::Sgd(Sampled::new(setup)),
                then: estimator,
            }),
        }
    }
}
