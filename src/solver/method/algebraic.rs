//! The algebraic methods of CT, x ← x + C Kᵢᵀ R (vᵢ − Kᵢx): SIRT, SART and Kaczmarz.

use super::prelude::*;
use crate::solver::sampler::Sampler;

pub(super) const SIRT: Algorithm = Algorithm {
    name: "sirt",
    label: "SIRT",
    family: Family::Classical,
    summary: "Landweber weighted by the inverse row and column sums.",
    rule: &[r"x^{k+1} = x^k + \tau\, C K^\top R (v - K x^k), \quad R = 1/K1, \quad C = 1/K^\top 1"],
    condition: "τ < 2; the default is 1. It tends to a least-squares solution weighted by R: stop it early.",
    memory: "Three images and two sinograms.",
    source: "Gilbert (1972)",
    needs: &[Need::LeastSquares, Need::NoPrior, Need::NonnegativeOperator],
    takes: &[STEPPED],
    presets: &[],
    build: |setup| build(setup, vec![setup.data()], true),
};

pub(super) const SART: Algorithm = Algorithm {
    name: "sart",
    label: "SART",
    summary: "SIRT, one view at a time.",
    rule: &[r"x^{k+1} = x^k + \tau\, C_i K_i^\top R_i (v_i - K_i x^k)"],
    condition: "τ < 2 and consistent data. With noise it ends in a limit cycle.",
    memory: "An image of column sums for each subset, and one sinogram.",
    source: "Andersen and Kak (1984)",
    needs: &[Need::LeastSquares, Need::NoPrior, Need::NonnegativeOperator, Need::ImagePerSubset],
    takes: &[SAMPLED, STEPPED],
    presets: &[Name(SAMPLING, "cyclic"), Subsets(usize::MAX)],
    build: |setup| build(setup, setup.subsets(), true),
    ..SIRT
};

pub(super) const KACZMARZ: Algorithm = Algorithm {
    name: "kaczmarz",
    label: "Kaczmarz",
    summary: "Projects onto one equation after another. For a scanner, onto a whole view at once.",
    rule: &[r"x^{k+1} = x^k + \tau\, K_i^\top (v_i - K_i x^k) / \|K_i\|^2"],
    memory: "Two images.",
    source: "Kaczmarz (1937)",
    needs: &[Need::LeastSquares, Need::NoPrior],
    build: |setup| build(setup, setup.subsets(), false),
    ..SART
};

pub(super) const RANDOMISED_KACZMARZ: Algorithm = Algorithm {
    name: "randomised-kaczmarz",
    label: "Randomised Kaczmarz",
    summary: "Kaczmarz with each equation drawn in proportion to its squared norm.",
    condition: "τ < 2. On consistent data the error falls geometrically, in expectation.",
    source: "Strohmer and Vershynin (2009)",
    presets: &[Name(SAMPLING, "importance"), Subsets(usize::MAX)],
    ..KACZMARZ
};

struct Block {
    term: DataTerm,
    /// τ, over ‖Kᵢ‖² for Kaczmarz.
    tau: f32,
    /// R and C, unless it is Kaczmarz.
    weights: Option<(Vec<f32>, Vec<f32>)>,
}

struct Algebraic {
    blocks: Vec<Block>,
    sampler: Sampler,
    bounds: Bounds,
    x: Vec<f32>,
    correction: Vec<f32>,
    room: Vec<f32>,
}

impl Solver for Algebraic {
    fn step(&mut self) {
        let Block { term, tau, weights } = &self.blocks[self.sampler.draw()];
        let residual = term.residual(&self.x, &mut self.room);
        if let Some((rows, _)) = weights {
            residual.iter_mut().zip(rows).for_each(|(residual, weight)| *residual *= weight);
        }
        term.backproject(residual, &mut self.correction);
        let columns = weights.as_ref().map(|(_, columns)| &columns[..]);
        Step { size: *tau, diagonal: columns }.descend(&mut self.x, &self.correction);
        self.bounds.clip(&mut self.x);
    }

    fn x(&self) -> &[f32] {
        &self.x
    }
}

/// 1/sum, and 0 for a ray that meets no pixel or a pixel that no ray meets.
pub(super) fn inverses(setup: &Setup, mut sums: Vec<f32>) -> Vec<f32> {
    sums.iter_mut().for_each(|sum| *sum = if sum.is_normal() { sum.recip() } else { 0.0 });
    setup.keep(sums)
}

fn build(setup: &Setup, terms: Vec<DataTerm>, by_sums: bool) -> Box<dyn Solver> {
    let tau = setup.step(1.0);
    setup.flag_excess("The step", f64::from(tau) / 2.0);
    let sampler = setup.sampler(terms.len(), |i| terms[i].norm().powi(2));
    let room = setup.meter.zeros(terms[0].len());
    let block = |term: DataTerm| match by_sums {
        true => Block {
            tau,
            weights: Some((inverses(setup, term.row_sums()), inverses(setup, term.column_sums()))),
            term,
        },
        false => Block { tau: tau * inverse(term.norm().powi(2)), weights: None, term },
    };
    let (blocks, bounds) = (terms.into_iter().map(block).collect(), setup.model.objective().bounds);
    Box::new(Algebraic { blocks, sampler, bounds, x: setup.x0(), correction: setup.zeros(), room })
}
