//! The windows on the ramp filter.

use std::f64::consts::PI;

use crate::choice::choice;

choice! {
    /// The window on the ramp filter of [`Geometry::fbp`](crate::operator::Geometry::fbp), from the sharpest to the smoothest.
    #[derive(Default)]
    pub enum Filter as "filter" {
        #[default]
        RamLak = "ram-lak", "Ram–Lak", "The bare ramp: the sharpest image, and the most noise.";
        SheppLogan = "shepp-logan", "Shepp–Logan", "The ramp times a sinc: a little less noise.";
        Cosine = "cosine", "Cosine", "The ramp times a cosine that ends at zero.";
        Hamming = "hamming", "Hamming", "The ramp times a Hamming window: smooth.";
        Hann = "hann", "Hann", "The ramp times a Hann window: the least noise, and the most blur.";
    }
}

impl Filter {
    /// The gain at a fraction of the highest frequency.
    pub(super) fn window(self, fraction: f64) -> f64 {
        let angle = PI * fraction;
        match self {
            _ if fraction > 1.0 => 0.0,
            Self::SheppLogan if fraction > 0.0 => libm::sin(angle / 2.0) / (angle / 2.0),
            Self::RamLak | Self::SheppLogan => 1.0,
            Self::Cosine => libm::cos(angle / 2.0),
            Self::Hamming => 0.54 + 0.46 * libm::cos(angle),
            Self::Hann => 0.5 + 0.5 * libm::cos(angle),
        }
    }
}
