//! What is minimised, apart from the operator and the data.

use std::sync::Arc;

use crate::array::{Array, Grid, PerEntry};
use crate::error::{Result, first_fault};
use crate::function::{
    Arguments, Bounds, Exposure, Fidelity, Prior, Regulariser, Scaled, check_positive,
};
use crate::parameter::Parameter;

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
    /// Of a registered fidelity.
    pub(crate) arguments: Arguments,
}

impl Objective {
    /// An objective with no background.
    pub fn new(fidelity: Fidelity, prior: Prior, bounds: Bounds) -> Self {
        let arguments = Arguments::default();
        Self { fidelity, prior, bounds, background: 0.0, intensity: 1.0, arguments }
    }

    /// A copy with one parameter of a registered fidelity set.
    pub fn with(mut self, parameter: Parameter<f32>, value: f32) -> Result<Self> {
        self.arguments.set(self.fidelity.parameters(), parameter, value).map(|()| self)
    }

    /// D(· + r, v)
    pub(super) fn fidelity_of(&self, v: Arc<Array>, background: PerEntry) -> Result<Scaled> {
        let Self { fidelity, bounds, intensity, arguments, .. } = *self;
        let nonnegative = bounds.lower >= 0.0;
        fidelity.function(v, Exposure { background, intensity, nonnegative, arguments })
    }

    /// Refuses numbers that make no sense, and parts that do not go together.
    pub(crate) fn check(&self, grid: Grid) -> Result<()> {
        let Self { fidelity, prior, bounds, background, intensity, .. } = *self;
        self.check_prior(&prior, grid)?;
        check_positive("intensity", intensity)?;
        first_fault([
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
        ])
    }

    /// Refuses a regulariser, its own or a further one, that does not suit the image.
    pub(crate) fn check_prior(&self, prior: &Prior, grid: Grid) -> Result<()> {
        prior.check()?;
        first_fault([(
            prior.active() == Regulariser::RelativeDifference
                && (self.bounds.lower < 0.0 || grid.planes > 1),
            "the relative difference prior needs a real, nonnegative image",
            "Set `lower = 0`, or choose another regulariser",
        )])
    }
}

impl Default for Objective {
    fn default() -> Self {
        Self::new(Fidelity::default(), Prior::default(), Bounds::NONE)
    }
}
