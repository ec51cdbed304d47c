//! The stochastic proximal point method.

use super::prelude::*;
use crate::solver::part::balance;
use crate::solver::part::steps::Schedule;

pub(crate) const SPPA: Algorithm =
    Algorithm::new("sppa", "Stochastic proximal point", Family::Stochastic, build)
        .summary(
            "SGD with an implicit step: the prox of one subset, which no step size can blow up.",
        )
        .rule(&[
            r"x^{k+1} = \operatorname{prox}_{\tau_k g}(\operatorname{prox}_{\tau_k n h_i}(x^k))",
        ])
        .condition("The steps must decay. The default is 1/(nL_max(1 + 0.05k/n)).")
        .memory("A few images and one sinogram.")
        .source("Bertsekas (2011); Asi and Duchi (2019)")
        .needs(&[Need::ConvexData, Need::Prox])
        .takes(&[&SAMPLED, &STEPPED, &STEP_RULE, &DECAY, &INNER_ITERATIONS, &PROX_ITERATIONS])
        .presets(&[Number(DECAY.key, 0.05)]);

struct StochasticProximalPoint {
    h: Vec<Proximal>,
    g: Proximal,
    sampler: Sampler,
    schedule: Schedule,
    x: Array,
}

impl Solver for StochasticProximalPoint {
    /// ```text
    /// draw i, with τ by the step rule
    /// x⁺ = prox_τg(prox_τnhᵢ(x))
    /// ```
    fn step(&mut self) -> Result<()> {
        let Self { h, g, sampler, schedule, x } = &*self;
        let (i, tau) = (sampler.draw(), schedule.next());
        self.x = g.prox(h[i].prox(x, tau * sampler.weight(i))?, tau)?;
        Ok(())
    }

    fn x(&self) -> &Array {
        &self.x
    }
}

fn build(setup: &Setup) -> Built {
    let (subsets, iterations) = (setup.subsets()?, setup.get(INNER_ITERATIONS).unwrap_or(3));
    let h = subsets.iter().map(|h| setup.data_prox(h, iterations)).collect::<Result<_>>()?;
    let norms = balance::squared_norms(&subsets)?;
    let sampler = setup.sampler(subsets.len(), |i| Ok(norms[i]))?;
    let tau = setup.step(inverse(setup.model.curvature()? * sampler.heaviest(&norms)));
    let (g, schedule) = (setup.proximal(5)?, Schedule::new(setup, tau, subsets.len(), true));
    Ok(Box::new(StochasticProximalPoint { h, g, sampler, schedule, x: setup.x0() }))
}
