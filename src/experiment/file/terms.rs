//! The `[[objective.term]]` tables: regularisers that are added to the main one.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use crate::function::{Arguments, Prior, Regulariser};

/// The key that lists them.
pub(super) const TERMS: &str = "objective.term";

/// A further regulariser. Its keys mean what they do in `[objective]`.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct TermSpec {
    /// R
    pub regulariser: Regulariser,
    /// Multiplies R.
    pub weight: f64,
    /// γ of Huber-TV and of the relative difference prior.
    pub gamma: Option<f64>,
    /// β of TGV.
    pub beta: Option<f64>,
    /// The depth of the Haar transform.
    pub levels: Option<usize>,
    /// ε of the relative difference prior.
    pub epsilon: Option<f64>,
    /// The parameters of a registered regulariser.
    #[serde(flatten)]
    pub(super) own: BTreeMap<String, f64>,
}

impl Default for TermSpec {
    fn default() -> Self {
        let (gamma, beta, levels, epsilon, own) = Default::default();
        Self { regulariser: Regulariser::None, weight: 1.0, gamma, beta, levels, epsilon, own }
    }
}

impl TermSpec {
    /// The regulariser with `weight`, and its defaults for the parameters that are left out.
    pub(super) fn prior(&self) -> Prior {
        let mut prior = Prior::new(self.regulariser, self.weight as f32);
        prior.gamma = self.gamma.map_or(prior.gamma, |gamma| gamma as f32);
        prior.beta = self.beta.map_or(prior.beta, |beta| beta as f32);
        prior.levels = self.levels.unwrap_or(prior.levels);
        prior.epsilon = self.epsilon.map_or(prior.epsilon, |epsilon| epsilon as f32);
        let given = |key: &str| self.own.get(key).map(|&value| value as f32);
        prior.arguments = Arguments::of(self.regulariser.parameters(), given);
        prior
    }

    /// Whether one of its keys has any effect.
    pub(super) fn uses(&self, key: &str) -> bool {
        ["regulariser", "weight"].contains(&key) || self.regulariser.takes(key)
    }
}
