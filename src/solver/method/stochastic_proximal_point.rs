//! The stochastic proximal point method.

use super::part::balance;
use super::part::data_prox::DataProx;
use super::prelude::*;
use crate::solver::sampler::Sampler;
use crate::solver::steps::Schedule;

pub(super) const SPPA: Algorithm = Algorithm {
    name: "sppa",
    label: "Stochastic proximal point",
    family: Family::Stochastic,
    summary: "SGD with an implicit step: the prox of one subset, which no step size can blow up.",
    rule: &[r"x^{k+1} = \operatorname{prox}_{\tau_k g}(\operatorname{prox}_{\tau_k n h_i}(x^k))"],
    condition: "The steps must decay. The default is 1/(nL_max(1 + 0.05k/n)).",
    memory: "A few images and one sinogram.",
    source: "Bertsekas (2011); Asi and Duchi (2019)",
    needs: &[Need::ConvexData, Need::Prox],
    takes: &[SAMPLED, STEPPED, &[STEP_RULE, DECAY, INNER_ITERATIONS, PROX_ITERATIONS]],
    presets: &[Number(DECAY, 0.05)],
    build,
};

struct StochasticProximalPoint {
    h: DataProx,
    g: Proximal,
    sampler: Sampler,
    schedule: Schedule,
    x: Vec<f32>,
}

impl Solver for StochasticProximalPoint {
    fn step(&mut self) {
        let (i, tau) = (self.sampler.draw(), self.schedule.next());
        self.h.prox(i, &mut self.x, tau * self.sampler.weight(i));
        self.g.prox(&mut self.x, tau);
    }

    fn x(&self) -> &[f32] {
        &self.x
    }
}

fn build(setup: &Setup) -> Box<dyn Solver> {
    let h = DataProx::new(setup, setup.subsets(), 3);
    let sampler = setup.sampler(h.terms.len(), |i| h.terms[i].norm().powi(2));
    let heaviest = sampler.heaviest(|i| h.terms[i].norm().powi(2));
    let tau = setup.step(inverse(balance::curvature(setup.model) * heaviest));
    let schedule = Schedule::new(setup, tau, h.terms.len(), true);
    Box::new(StochasticProximalPoint {
        h,
        g: setup.prior_and_bounds(5),
        sampler,
        schedule,
        x: setup.x0(),
    })
}
