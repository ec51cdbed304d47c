//! Data fidelities D(z + r, v), as functions of the projection z = Kx.

use super::Step;
use crate::choice::choice;
use crate::vector::sum_pairs;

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
    }
}

/// KL's gradient treats a model below this share of its count as this share, and so stays finite.
const KL_FLOOR: f32 = 1e-4;

/// A fidelity with its data.
pub(crate) struct Misfit {
    pub fidelity: Fidelity,
    /// v. For [`Fidelity::Amplitude`], pairs (magnitude, 0).
    pub data: Vec<f32>,
    /// r
    pub background: f32,
    /// Whether Kx ≥ 0 within the bounds. KL's gradient is then continued flat below the background,
    /// where only extrapolated points go.
    pub nonnegative: bool,
    /// I₀, for [`Fidelity::Transmission`].
    pub intensity: f32,
}

impl Misfit {
    pub fn value(&self, z: &[f32]) -> f64 {
        let (v, r, i0) = (&self.data[..], f64::from(self.background), f64::from(self.intensity));
        match self.fidelity {
            Fidelity::LeastSquares => 0.5 * sum_pairs(z, v, |z, v| (z + r - v).powi(2)),
            Fidelity::Absolute => sum_pairs(z, v, |z, v| (z + r - v).abs()),
            Fidelity::Kl => sum_pairs(z, v, |z, v| kl(z + r, v)),
            Fidelity::Transmission => sum_pairs(z, v, |z, v| kl(i0 * (-z - r).exp(), v)),
            Fidelity::Amplitude => {
                let pairs = z.as_chunks::<2>().0.iter().zip(v.iter().step_by(2));
                pairs.map(|(&z, &v)| 0.5 * (magnitude(z) - f64::from(v)).powi(2)).sum()
            }
        }
    }

    /// z ← D′(z), or a subgradient at a kink.
    pub fn differentiate(&self, z: &mut [f32]) {
        let (r, i0) = (self.background, self.intensity);
        let pairs = z.iter_mut().zip(&self.data);
        match self.fidelity {
            Fidelity::LeastSquares => pairs.for_each(|(z, v)| *z += r - v),
            Fidelity::Absolute => pairs.for_each(|(z, v)| *z = (*z + r - v).signum()),
            Fidelity::Kl => {
                let least = if self.nonnegative { 0.0 } else { f32::NEG_INFINITY };
                pairs.for_each(|(z, &v)| *z = 1.0 - count_ratio(z.max(least) + r, v));
            }
            Fidelity::Transmission => pairs.for_each(|(z, v)| *z = v - i0 * libm::expf(-*z - r)),
            Fidelity::Amplitude => {
                for (z, &v) in z.as_chunks_mut::<2>().0.iter_mut().zip(self.data.iter().step_by(2))
                {
                    let length = magnitude(*z) as f32;
                    *z = if length > 0.0 {
                        z.map(|part| part - v * (part / length))
                    } else {
                        [-v, 0.0]
                    };
                }
            }
        }
    }

    /// z ← v/(z + r), the ratio that EM backprojects.
    pub fn ratio(&self, z: &mut [f32]) {
        for (z, &v) in z.iter_mut().zip(&self.data) {
            let model = *z + self.background;
            *z = if model > f32::MIN_POSITIVE.max(v * f32::EPSILON.powi(2)) {
                v / model
            } else {
                0.0
            };
        }
    }

    /// y ← prox of σD* at y. The background shifts the argument: (D(· + r))* = D* − ⟨r, ·⟩.
    pub fn prox_conjugate(&self, y: &mut [f32], sigma: Step) {
        let (v, r, i0) = (&self.data[..], self.background, self.intensity);
        match self.fidelity {
            // Amplitude has no useful conjugate, and the catalogue keeps dual methods from it.
            Fidelity::LeastSquares | Fidelity::Amplitude => {
                sigma.update(y, v, |y, v, s| (y + s * (r - v)) / (1.0 + s));
            }
            Fidelity::Absolute => sigma.update(y, v, |y, v, s| (y + s * (r - v)).clamp(-1.0, 1.0)),
            Fidelity::Kl => sigma.update(y, v, |y, v, s| {
                let (w, sv) = (f64::from(y + s * r), f64::from(s * v));
                (0.5 * (w + 1.0 - ((w - 1.0).powi(2) + 4.0 * sv).sqrt())) as f32
            }),
            Fidelity::Transmission => sigma.update(y, v, |y, v, s| {
                let [w, v, s, i0] = [y + s * r, v, s, i0].map(f64::from);
                (v - s * wright_omega(libm::log(i0 / s) + (v - w) / s)) as f32
            }),
        }
    }

    /// D*(scale · y), which is infinite outside its domain.
    pub fn conjugate(&self, y: &[f32], scale: f64) -> f64 {
        let (r, i0) = (f64::from(self.background), f64::from(self.intensity));
        sum_pairs(y, &self.data, |y, v| {
            let y = scale * y;
            let unshifted = match self.fidelity {
                Fidelity::LeastSquares => 0.5 * y * y + y * v,
                Fidelity::Absolute if y.abs() <= 1.0 => y * v,
                Fidelity::Kl if v == 0.0 && y <= 1.0 => 0.0,
                Fidelity::Kl if y < 1.0 => -v * (1.0 - y).ln(),
                Fidelity::Transmission if y <= v => kl(i0, v - y) - kl(i0, v),
                _ => f64::INFINITY,
            };
            unshifted - r * y
        })
    }

    /// D″ of each entry near a model that fits the data, where it is not simply 1. The global
    /// bounds, v/r² and I₀, are too pessimistic to set a step by.
    pub fn curvatures(&self) -> Option<Vec<f32>> {
        let (r, i0) = (self.background, self.intensity);
        let curvature = |v: f32| match self.fidelity {
            Fidelity::Kl if v > 0.0 => v / r.max(0.5 * v) / r.max(0.5 * v),
            Fidelity::Kl => 0.0,
            _ => (2.0 * v).clamp(0.05 * i0, i0),
        };
        matches!(self.fidelity, Fidelity::Kl | Fidelity::Transmission)
            .then(|| self.data.iter().map(|&v| curvature(v)).collect())
    }

    /// The projection Kx that would fit the data exactly.
    pub fn target(&self) -> impl Iterator<Item = f32> {
        self.data.iter().map(|&v| match self.fidelity {
            Fidelity::Transmission => libm::logf(self.intensity / v.max(0.5)) - self.background,
            _ => v - self.background,
        })
    }
}

fn kl(model: f64, count: f64) -> f64 {
    match (count > 0.0, model <= 0.0) {
        (false, _) => model,
        (true, true) => f64::INFINITY,
        (true, false) => model - count + count * (count / model).ln(),
    }
}

fn count_ratio(model: f32, count: f32) -> f32 {
    if count > 0.0 { count / model.max(KL_FLOOR * count) } else { 0.0 }
}

fn magnitude([re, im]: [f32; 2]) -> f64 {
    (f64::from(re).powi(2) + f64::from(im).powi(2)).sqrt()
}

/// The u with u + log u = t, by Newton's method.
fn wright_omega(t: f64) -> f64 {
    if t < -30.0 {
        return libm::exp(t);
    }
    let guess = if t > 1.0 { t - libm::log(t) } else { libm::exp(t) / (1.0 + libm::exp(t)) };
    (0..4).fold(guess, |u, _| u * (1.0 + t - libm::log(u)) / (1.0 + u))
}
