//! The regularisers that a user can choose, with their parameters.

use crate::choice::choice;

choice! {
    /// R(x): what is believed of the image before seeing the data.
    #[derive(Default)]
    pub enum Regulariser as "regulariser" {
        #[default]
        None = "none", "None", "Fit the data alone.";
        Tikhonov = "tikhonov", "Tikhonov", "Half the squared norm: prefers small values.";
        L1 = "l1", "L1", "The sum of magnitudes: prefers few nonzero pixels.";
        Smooth = "smooth", "Squared gradient", "Half the squared gradient: prefers smooth images and blurs edges.";
        Tv = "tv", "Total variation", "The length of the gradient: prefers flat regions with sharp edges.";
        TvAnisotropic = "tv-anisotropic", "Anisotropic TV", "Total variation along each axis apart: prefers upright edges.";
        HuberTv = "huber-tv", "Huber TV", "Total variation, rounded off below gamma so that it is smooth.";
        Tgv = "tgv", "TGV", "Total generalised variation: prefers ramps with sharp edges, without staircases.";
        Haar = "haar", "Haar wavelets", "The sum of wavelet magnitudes: prefers few coefficients.";
        RelativeDifference = "relative-difference", "Relative difference", "The smooth prior of clinical PET: differences count relative to the local activity.";
        NonLocalMeans = "non-local-means", "Non-local means", "Plug-and-play: a denoiser replaces the prox, and the weight is its strength.";
    }
}

impl Regulariser {
    /// Whether it has a Lipschitz gradient.
    pub(crate) fn is_smooth(self) -> bool {
        self.is_quadratic() || matches!(self, Self::HuberTv | Self::RelativeDifference)
    }

    pub(crate) fn is_quadratic(self) -> bool {
        matches!(self, Self::None | Self::Tikhonov | Self::Smooth)
    }

    /// Whether it is a sum over single pixels.
    pub(crate) fn is_separable(self) -> bool {
        matches!(self, Self::None | Self::Tikhonov | Self::L1)
    }
}

/// A regulariser with its weight and parameters: the term weight · R(x).
///
/// The real and imaginary parts of a complex image are regularised apart.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Prior {
    /// R
    pub regulariser: Regulariser,
    /// λ. At 0 there is no regulariser.
    pub weight: f32,
    /// γ: where Huber TV turns from quadratic to linear, or how much the relative difference keeps edges.
    pub gamma: f32,
    /// β: TGV's weight on second derivatives, relative to first.
    pub beta: f32,
    /// The number of Haar levels.
    pub levels: usize,
    /// ε: keeps the relative difference smooth at zero.
    pub epsilon: f32,
}

impl Prior {
    /// A regulariser with its usual parameters.
    pub fn new(regulariser: Regulariser, weight: f32) -> Self {
        let gamma = if regulariser == Regulariser::RelativeDifference { 2.0 } else { 0.01 };
        Self { regulariser, weight, gamma, beta: 2.0, levels: 3, epsilon: 0.01 }
    }

    /// The regulariser in effect: none if the weight is 0.
    pub(crate) fn active(&self) -> Regulariser {
        if self.weight > 0.0 { self.regulariser } else { Regulariser::None }
    }
}

impl Default for Prior {
    fn default() -> Self {
        Self::new(Regulariser::None, 0.0)
    }
}
