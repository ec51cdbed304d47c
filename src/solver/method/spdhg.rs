//! The stochastic primal–dual hybrid gradient method.

use rand::RngExt;

use super::part::balance::{self, Diagonals, RHO, scaled};
use super::prelude::*;
use crate::random::Generator;
use crate::solver::sampler::Sampler;

pub(super) const SPDHG: Algorithm = Algorithm {
    name: "spdhg",
    label: "SPDHG",
    family: Family::VarianceReduced,
    summary: "PDHG that updates the dual variable of one subset at a time.",
    rule: &[
        r"x^{k+1} = \operatorname{prox}_{\tau g}(x^k - \tau A^\top \bar y^k)",
        r"y_i^{k+1} = \operatorname{prox}_{\sigma f_i^*}(y_i^k + \sigma A_i x^{k+1})",
        r"\bar y^{k+1} = y^{k+1} + \tfrac{1}{p_i} (y^{k+1} - y^k)",
    ],
    condition: "σᵢτ‖Aᵢ‖² < pᵢ for every i. The default is σ = 0.99γ/K_max and τ = 1/(nγK_max).",
    memory: "A few images and one sinogram.",
    source: "Chambolle, Ehrhardt, Richtárik and Schönlieb (2018)",
    needs: &[Need::ConvexData, Need::Prox],
    takes: &[SAMPLED, STEPPED, &[DUAL_STEP, GAMMA, SPLIT, PRECONDITIONER, PROX_ITERATIONS]],
    presets: &[],
    build: |setup| Box::new(Spdhg::new(setup)),
};

struct Block {
    f: Box<dyn Composite>,
    y: Vec<f32>,
    sigma: f32,
    diagonal: Vec<f32>,
    /// 1/pᵢ
    weight: f32,
}

pub(crate) struct Spdhg {
    /// The subsets, then the regulariser if it has a block.
    blocks: Vec<Block>,
    subsets: Vec<DataTerm>,
    sampler: Sampler,
    /// Picks the regulariser's block half of the time.
    coin: Option<Generator>,
    g: Proximal,
    tau: f32,
    diagonal: Vec<f32>,
    x: Vec<f32>,
    /// Aᵀy
    z: RunningSum,
    /// Aᵀȳ
    z_bar: Vec<f32>,
    room: Vec<f32>,
}

impl Solver for Spdhg {
    fn step(&mut self) {
        let Self { blocks, sampler, coin, g, x, z, z_bar, room, .. } = self;
        let tau = scaled(self.tau, &self.diagonal);
        tau.descend(x, z_bar);
        g.prox(x, tau);

        let i = if coin.as_mut().is_some_and(RngExt::random) {
            blocks.len() - 1
        } else {
            sampler.draw()
        };
        let Block { f, y, sigma, diagonal, weight } = &mut blocks[i];
        let (sigma, next) = (scaled(*sigma, diagonal), &mut room[..y.len()]);
        f.forward(x, next);
        sigma.update(next, y, |ax, y, sigma| y + sigma * ax);
        f.prox_conjugate(next, sigma);

        let change = next;
        subtract(change, y, true);
        f.adjoint(change, z_bar);
        z.add_and_extrapolate(z_bar, 1.0 + *weight);
    }

    fn x(&self) -> &[f32] {
        &self.x
    }

    fn dual_into(&self, y: &mut [f32]) -> bool {
        for (term, block) in self.subsets.iter().zip(&self.blocks) {
            let bins = block.y.len() / term.subset.views.len();
            for (view, dual) in term.subset.views.iter().zip(block.y.chunks_exact(bins)) {
                y[view * bins..][..bins].copy_from_slice(dual);
            }
        }
        true
    }
}

impl Spdhg {
    pub fn new(setup: &Setup) -> Self {
        let subsets = setup.subsets();
        let sampler = setup.sampler(subsets.len(), |i| subsets[i].norm());
        let (prior, g) = balance::split(setup, if subsets.len() > 1 { 10 } else { 20 });
        let halved = if prior.is_some() { 2.0 } else { 1.0 };
        let weight = |i| halved * sampler.weight(i);
        let largest = largest_norm(&subsets);
        let heaviest = f64::from(halved) * sampler.heaviest(|i| subsets[i].norm().powi(2));
        let (tau, sigma) = balance::steps(setup, largest, heaviest);
        let Diagonals { primal, dual } = Diagonals::new(setup, &subsets, weight, heaviest);

        let block = |f: Box<dyn Composite>, sigma, diagonal, weight| Block {
            y: setup.meter.zeros(f.len()),
            f,
            sigma,
            diagonal,
            weight,
        };
        let data = dual
            .into_iter()
            .enumerate()
            .map(|(i, diagonal)| block(Box::new(subsets[i].clone()), sigma, diagonal, weight(i)));
        let mut blocks: Vec<Block> = data.collect();
        let coin = prior.is_some().then(|| setup.random(Stream::Coin));
        blocks.extend(prior.map(|f| {
            let sigma = inverse(2.0 * f64::from(tau) * f.norm().powi(2) / RHO);
            block(f, sigma, Vec::new(), 2.0)
        }));
        let room = setup.meter.zeros(blocks.iter().map(|block| block.y.len()).max().unwrap_or(0));
        let (x, z, z_bar) = (setup.x0(), setup.running_sum(), setup.zeros());
        Self { blocks, subsets, sampler, coin, g, tau, diagonal: primal, x, z, z_bar, room }
    }

    /// Multiplies every σ by `factor` and divides τ by it, which keeps the condition for convergence.
    pub fn rebalance(&mut self, factor: f32) {
        self.tau /= factor;
        self.blocks.iter_mut().for_each(|block| block.sigma *= factor);
    }

    pub fn tau(&self) -> f32 {
        self.tau
    }

    pub fn subsets(&self) -> &[DataTerm] {
        &self.subsets
    }

    pub fn restart_from(&mut self, x: &[f32]) {
        self.x.copy_from_slice(x);
    }

    pub fn set_prox_iterations(&mut self, iterations: usize) {
        self.g.set_iterations(iterations);
    }

    /// Multiplies τ alone, for a margin below the condition for convergence.
    pub fn shorten(&mut self, factor: f32) {
        self.tau *= factor;
    }

    /// σᵢτ‖Aᵢ‖²/pᵢ of each block.
    #[cfg(test)]
    pub fn products(&self) -> Vec<f64> {
        self.blocks
            .iter()
            .map(|block| f64::from(block.sigma * self.tau * block.weight) * block.f.norm().powi(2))
            .collect()
    }
}

/// K_max
pub(super) fn largest_norm(subsets: &[DataTerm]) -> f64 {
    subsets.iter().map(Composite::norm).fold(0.0, f64::max)
}
