//! The data fidelities D(Kx + r, v) that a user can choose.

use std::sync::Arc;

use super::entry::{Arguments, FIDELITIES, FidelityEntry};
use super::loss::{Absolute, Amplitude, Kl, LeastSquares, Transmission};
use super::scaled::Scaled;
use super::traits::Function;
use crate::array::{Array, PerEntry};
use crate::choice::{Choice, choice};
use crate::error::Result;
use crate::parameter::Parameter;

choice! {
    /// How the misfit between the model and the data is measured.
    #[derive(Default)]
    pub enum Fidelity as "fidelity" {
        #[default]
        LeastSquares = "least-squares", "Least squares", "Half the squared misfit: right for Gaussian noise.";
        Absolute = "absolute", "Absolute", "The absolute misfit: shrugs off outliers.";
        Kl = "kl", "Kullback–Leibler", "The Poisson likelihood of emission counts, as in PET.";
        Transmission = "transmission", "Transmission", "The Poisson likelihood of raw CT counts, with no logarithm taken.";
        Amplitude = "amplitude", "Amplitude", "The misfit of magnitudes alone, for phase retrieval. Not convex.";
    } or FidelityEntry in FIDELITIES
}

/// What a fidelity is told of the measurement, besides the data.
pub(crate) struct Exposure {
    /// r
    pub background: PerEntry,
    /// I₀
    pub intensity: f32,
    /// Whether Kx ≥ 0 within the bounds, if K is nonnegative.
    pub nonnegative: bool,
    pub arguments: Arguments,
}

impl FidelityEntry {
    /// Adds it to the values of `fidelity` for the rest of the program, with its parameters.
    pub fn register(self) -> Result<Fidelity> {
        self.add_to(&FIDELITIES, Fidelity::ALTERNATIVES).map(Fidelity::Own)
    }
}

impl Fidelity {
    /// The parameters of a registered one.
    pub(crate) fn parameters(self) -> &'static [Parameter<f32>] {
        if let Self::Own(entry) = self { entry.parameters } else { &[] }
    }

    /// D(· + r, v)
    pub(crate) fn function(self, v: Arc<Array>, exposure: Exposure) -> Result<Scaled> {
        let Exposure { background, intensity, nonnegative, arguments } = exposure;
        let function: Arc<dyn Function> = match self {
            Self::LeastSquares => Arc::new(LeastSquares { v }),
            Self::Absolute => Arc::new(Absolute { v }),
            Self::Kl => Arc::new(Kl { v, background: background.clone(), nonnegative }),
            Self::Transmission => Arc::new(Transmission { v, intensity }),
            Self::Amplitude => Arc::new(Amplitude { v }),
            Self::Own(entry) => entry.build(v, &arguments)?.into(),
        };
        Ok(Scaled { shift: background, ..Scaled::new(function) })
    }
}
