//! What is minimised, apart from the operator and the data.

use crate::error::first_fault;
use crate::function::{Bounds, Fidelity, Prior, Regulariser};
use crate::operator::Grid;
use crate::{Error, Result};

/// Φ(x) = D(Kx + r, v) + weight · R(x), within bounds.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Objective {
    /// D
    pub fidelity: Fidelity,
    /// weight · R
    pub prior: Prior,
    /// The limits on each pixel.
    pub bounds: Bounds,
    /// r, added to every entry of Kx.
    pub background: f32,
    /// I₀, the counts of an unobstructed ray. Only [`Fidelity::Transmission`] uses it.
    pub intensity: f32,
}

impl Objective {
    /// An objective with no background.
    pub fn new(fidelity: Fidelity, prior: Prior, bounds: Bounds) -> Self {
        Self { fidelity, prior, bounds, background: 0.0, intensity: 1.0 }
    }

    /// Refuses numbers that make no sense, and parts that do not go together.
    pub(crate) fn check(&self, grid: Grid) -> Result<()> {
        let Self { fidelity, prior, bounds, background, intensity } = *self;
        let positive = [
            ("gamma", prior.gamma),
            ("beta", prior.beta),
            ("epsilon", prior.epsilon),
            ("intensity", intensity),
        ];
        if let Some((key, value)) =
            positive.into_iter().find(|(_, value)| !(value.is_normal() && *value > 0.0))
        {
            return Err(Error::new(format!("`{key}` is {value}"), "Give a positive number"));
        }
        first_fault([
            (
                !(prior.weight == 0.0 || (prior.weight.is_normal() && prior.weight > 0.0)),
                "`weight` is negative or out of range",
                "Give 0 or a positive number",
            ),
            (
                !background.is_finite(),
                "`background` is not a finite number",
                "Give a number, or leave it out",
            ),
            (
                !(bounds.lower <= bounds.upper
                    && bounds.lower < f32::INFINITY
                    && bounds.upper > f32::NEG_INFINITY),
                "no value lies between `lower` and `upper`",
                "Make `lower` the smaller",
            ),
            (
                fidelity == Fidelity::Kl && background < 0.0,
                "background counts cannot be negative",
                "Give 0 or more",
            ),
            (
                fidelity == Fidelity::Amplitude && background != 0.0,
                "the amplitude fidelity has no background",
                "Leave `background` out",
            ),
            (
                prior.active() == Regulariser::RelativeDifference
                    && (bounds.lower < 0.0 || grid.planes > 1),
                "the relative difference prior needs a real, nonnegative image",
                "Set `lower = 0`, or choose another regulariser",
            ),
        ])
    }
}

impl Default for Objective {
    fn default() -> Self {
        Self::new(Fidelity::default(), Prior::default(), Bounds::NONE)
    }
}

/// What is known of a problem without its data: enough to tell which algorithms fit.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Outline {
    /// What is minimised.
    pub objective: Objective,
    /// The image's shape.
    pub grid: Grid,
    /// The most subsets there can be, if that is known yet.
    pub views: Option<usize>,
    /// Whether the operator has no negative entry.
    pub nonnegative: bool,
    /// Whether the operator is a CT scanner, which filtered backprojection inverts.
    pub tomographic: bool,
}

impl Outline {
    /// The outline of a problem with a general operator.
    pub(crate) fn new(objective: Objective, grid: Grid, views: Option<usize>) -> Self {
        Self { objective, grid, views, nonnegative: false, tomographic: false }
    }
}
