//! Expectation maximisation for Poisson counts: MLEM and OSEM.

use super::algebraic::inverses;
use super::prelude::*;
use crate::solver::sampler::Sampler;

pub(super) const MLEM: Algorithm = Algorithm {
    name: "mlem",
    label: "MLEM",
    family: Family::Emission,
    summary: "Multiplies each pixel by how much the counts along its rays exceed the model.",
    rule: &[r"x^{k+1} = \frac{x^k}{K^\top 1}\, K^\top \frac{v}{K x^k + r}"],
    condition: "Always: the likelihood never falls. The limit is noisy, so it is stopped early.",
    memory: "Three images and one sinogram.",
    source: "Shepp and Vardi (1982)",
    needs: &[Need::Kl, Need::NoPrior, Need::AtMostNonnegative],
    takes: &[],
    presets: &[],
    build: |setup| build(setup, vec![setup.data()]),
};

pub(super) const OSEM: Algorithm = Algorithm {
    name: "osem",
    label: "OSEM",
    summary: "MLEM, one subset at a time: the workhorse of clinical PET.",
    rule: &[r"x^{k+1} = \frac{x^k}{K_i^\top 1}\, K_i^\top \frac{v_i}{K_i x^k + r}"],
    condition: "None with noisy data: it is n times faster at first, and ends in a limit cycle.",
    memory: "An image of sensitivities for each subset.",
    source: "Hudson and Larkin (1994)",
    needs: &[Need::Kl, Need::NoPrior, Need::AtMostNonnegative, Need::ImagePerSubset],
    takes: &[SAMPLED],
    presets: &[Name(SAMPLING, "cyclic"), Subsets(24)],
    build: |setup| build(setup, setup.subsets()),
    ..MLEM
};

struct Em {
    /// Each subset's 1/Kᵢᵀ1, with the subset.
    subsets: Vec<(Vec<f32>, DataTerm)>,
    sampler: Sampler,
    /// Pixels rest here in place of decaying into denormal numbers, which are slow.
    floor: f32,
    x: Vec<f32>,
    factor: Vec<f32>,
    room: Vec<f32>,
}

impl Solver for Em {
    fn step(&mut self) {
        let (inverse_sensitivity, term) = &self.subsets[self.sampler.draw()];
        let ratio = &mut self.room[..term.len()];
        term.project(&self.x, ratio);
        term.misfit.ratio(ratio);
        term.backproject(ratio, &mut self.factor);
        for ((x, factor), &inverse) in self.x.iter_mut().zip(&self.factor).zip(inverse_sensitivity)
        {
            // A pixel that the subset does not see keeps its value.
            *x = if inverse > 0.0 { (*x * factor * inverse).max(self.floor) } else { *x };
        }
    }

    fn x(&self) -> &[f32] {
        &self.x
    }
}

fn build(setup: &Setup, terms: Vec<DataTerm>) -> Box<dyn Solver> {
    let sampler = setup.sampler(terms.len(), |i| terms[i].norm().powi(2));
    let room = setup.meter.zeros(terms[0].len());
    let subsets =
        terms.into_iter().map(|term| (inverses(setup, term.column_sums()), term)).collect();
    Box::new(Em {
        subsets,
        sampler,
        floor: 1e-12 * setup.model.typical_value(),
        x: setup.x0(),
        factor: setup.zeros(),
        room,
    })
}
