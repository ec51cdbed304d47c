//! Expectation maximisation for Poisson counts: MLEM and OSEM.

use super::algebraic::inverses;
use super::prelude::*;

pub(crate) const MLEM: Algorithm =
    Algorithm::new("mlem", "MLEM", Family::Emission, |setup| build(setup, vec![setup.data()]))
        .summary("Multiplies each pixel by how much the counts along its rays exceed the model.")
        .rule(&[r"x^{k+1} = \frac{x^k}{K^\top 1}\, K^\top \frac{v}{K x^k + r}"])
        .condition(
            "Always: the likelihood never falls. The limit is noisy, so it is stopped early.",
        )
        .memory("Three images and one sinogram.")
        .source("Shepp and Vardi (1982)")
        .needs(&[Need::Kl, Need::NoPrior, Need::AtMostNonnegative]);

pub(crate) const OSEM: Algorithm =
    Algorithm::new("osem", "OSEM", Family::Emission, |setup| build(setup, setup.subsets()?))
        .summary("MLEM, one subset at a time: the workhorse of clinical PET.")
        .rule(&[r"x^{k+1} = \frac{x^k}{K_i^\top 1}\, K_i^\top \frac{v_i}{K_i x^k + r}"])
        .condition(
            "None with noisy data: it is n times faster at first, and ends in a limit cycle.",
        )
        .memory("An image of sensitivities for each subset.")
        .source("Hudson and Larkin (1994)")
        .needs(&[Need::Kl, Need::NoPrior, Need::AtMostNonnegative, Need::ImagePerSubset])
        .takes(&[&SAMPLED])
        .presets(&[Name(SAMPLING.key, "cyclic"), Subsets(24)]);

struct Em {
    h: Vec<DataTerm>,
    /// 1/Kᵢᵀ1, or 0 for a pixel that the subset does not see.
    inverse_sensitivity: Vec<Array>,
    sampler: Sampler,
    /// Pixels rest here in place of decaying into denormal numbers, which are slow.
    floor: f32,
    x: Array,
}

impl Solver for Em {
    /// ```text
    /// draw i
    /// ratio  = vᵢ/(Kᵢx + r)
    /// factor = Kᵢᵀratio/Kᵢᵀ1,    or 1 for a pixel that the subset does not see
    /// x⁺     = x · factor
    /// ```
    fn step(&mut self) -> Result<()> {
        let Self { h, inverse_sensitivity, sampler, floor, x } = &*self;
        let i = sampler.draw();
        let (DataTerm { a: k, fidelity, .. }, v) = (&h[i], h[i].v());
        let r = &fidelity.shift.each();
        let ratio = v.as_ref().zip(k.forward(x)? + r, count_over_model);
        let factor = k.adjoint(ratio)?.zip(&inverse_sensitivity[i], times_or_one);
        self.x = (x * factor).zip(floor, f32::max).eval();
        Ok(())
    }

    fn x(&self) -> &Array {
        &self.x
    }
}

/// A count that the model cannot explain is left out.
fn count_over_model(v: f32, model: f32) -> f32 {
    if model > f32::MIN_POSITIVE.max(v * f32::EPSILON.powi(2)) { v / model } else { 0.0 }
}

fn times_or_one(sum: f32, inverse_sensitivity: f32) -> f32 {
    if inverse_sensitivity > 0.0 { sum * inverse_sensitivity } else { 1.0 }
}

fn build(setup: &Setup, h: Vec<DataTerm>) -> Built {
    Ok(Box::new(Em {
        inverse_sensitivity: h
            .iter()
            .map(|h| h.a.column_sums().map(inverses))
            .collect::<Result<_>>()?,
        sampler: setup.sampler(h.len(), |i| Ok(h[i].a.norm()?.powi(2)))?,
        floor: 1e-12 * setup.model.typical_value()?,
        x: setup.x0(),
        h,
    }))
}
