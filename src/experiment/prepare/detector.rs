//! From exact data to what the fidelity is given: line integrals, counts or magnitudes, with noise.

use std::sync::Arc;

use ndarray::{Array2, CowArray};

use super::instrument::{Instrument, as_real_parts, flat, flat_mut};
use super::signal::Signal;
use crate::array::Array;
use crate::experiment::file::Experiment;
use crate::function::Fidelity;
use crate::simulate::{Noise, NoiseKind};
use crate::vector;

pub(super) struct Reading {
    /// The signal's own, if nothing changes it.
    pub data: Arc<Array>,
    /// ‖v − exact data‖, if the data is simulated.
    pub noise_norm: Option<f64>,
    /// Whether each value was measured, unless all were.
    pub is_measured: Option<Arc<[bool]>>,
    pub notices: Vec<String>,
}

impl Reading {
    pub fn new(experiment: &Experiment, instrument: &Instrument, signal: &Signal) -> Self {
        let (objective, simulated) =
            (experiment.stated_objective(), !experiment.data.is_measured());
        let counted = |z: f32| objective.intensity * libm::expf(-z);
        let transmission = objective.fidelity == Fidelity::Transmission;
        let is_amplitude = objective.fidelity == Fidelity::Amplitude;
        let is_measured = measured_flags(instrument, signal);
        if !simulated
            && !is_amplitude
            && signal.invalid.is_empty()
            && experiment.data.noise.kind == NoiseKind::None
        {
            return Self {
                data: signal.data.clone(),
                noise_norm: None,
                is_measured,
                notices: Vec::new(),
            };
        }
        let mut exact = CowArray::from(signal.data.table());
        if transmission && simulated {
            exact.mapv_inplace(counted);
        }
        // What the model gives where it is masked, so that these terms vanish.
        for &index in &signal.invalid {
            let r = signal.background.as_ref().map_or(objective.background, |r| r.values()[index]);
            let bins = exact.ncols();
            exact[(index / bins, index % bins)] = if transmission { counted(r) } else { r };
        }
        let stride = if is_amplitude { 2 } else { 1 };
        if stride == 2 {
            let magnitude = |(view, bin): (usize, usize)| {
                libm::hypotf(exact[(view, 2 * bin)], exact[(view, 2 * bin + 1)])
            };
            exact = Array2::from_shape_fn((exact.nrows(), exact.ncols() / 2), magnitude).into();
        }

        let (noise, mut data) = (noise(experiment, flat(&exact)), exact.to_owned());
        noise.apply(flat_mut(&mut data), experiment.seed);
        for (index, _) in is_measured
            .as_deref()
            .unwrap_or_default()
            .iter()
            .enumerate()
            .filter(|(_, flag)| !**flag)
        {
            flat_mut(&mut data)[index / stride] = flat(&exact)[index / stride];
        }
        let mut notices = Vec::from_iter(starvation(noise, flat(&exact)));
        let negative = data.iter().filter(|&&value| value < 0.0).count();
        let nonnegative = matches!(
            objective.fidelity,
            Fidelity::Kl | Fidelity::Transmission | Fidelity::Amplitude
        );
        if nonnegative && negative > 0 && (simulated || noise != Noise::None) {
            notices.push(format!("{negative} values were negative after the noise, and were raised to 0 for this fidelity."));
            data.mapv_inplace(|value| value.max(0.0));
        }
        let noise_norm = simulated.then(|| vector::distance(flat(&data), flat(&exact)));

        Self {
            data: Arc::new(Array::from_table(if is_amplitude {
                as_real_parts(&data)
            } else {
                data
            })),
            noise_norm,
            is_measured,
            notices,
        }
    }
}

fn measured_flags(instrument: &Instrument, signal: &Signal) -> Option<Arc<[bool]>> {
    let factors = instrument.factors.as_deref().unwrap_or_default().iter().enumerate();
    let masked = factors.filter(|&(_, &factor)| factor == 0.0).map(|(index, _)| index);
    let mut unmeasured = masked.chain(signal.invalid.iter().copied()).peekable();
    unmeasured.peek()?;
    let mut flags = vec![true; signal.data.values().len()];
    unmeasured.for_each(|index| flags[index] = false);
    Some(flags.into())
}

fn noise(experiment: &Experiment, exact: &[f32]) -> Noise {
    let spec = &experiment.data.noise;
    match spec.kind {
        NoiseKind::None => Noise::None,
        NoiseKind::Gaussian => {
            let relative = || spec.relative * vector::norm(exact) / (exact.len() as f64).sqrt();
            Noise::Gaussian { sigma: spec.sigma.unwrap_or_else(relative) }
        }
        NoiseKind::Poisson => Noise::Poisson { dose: spec.dose },
        // The data is the counts themselves, with no logarithm taken.
        NoiseKind::BeerLambert if experiment.objective.fidelity == Fidelity::Transmission => {
            Noise::Poisson { dose: 1.0 }
        }
        NoiseKind::BeerLambert => Noise::BeerLambert { intensity: spec.intensity },
        NoiseKind::SaltAndPepper => Noise::SaltAndPepper { fraction: spec.fraction },
    }
}

/// Warns of an object so dense that the data says nothing of it.
fn starvation(noise: Noise, exact: &[f32]) -> Option<String> {
    let Noise::BeerLambert { intensity } = noise else { return None };
    let limit = libm::log(intensity) as f32;
    let percent = 100.0 * exact.iter().filter(|&&z| z > limit).count() as f64 / exact.len() as f64;
    (percent >= 5.0).then(|| {
        format!("Less than one photon gets through on {percent:.0} % of the rays. Raise `intensity`, or reduce `pixel` or `scale`.")
    })
}
