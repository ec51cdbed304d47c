//! Douglas–Rachford splitting.

use super::prelude::*;
use crate::solver::part::balance;

pub(crate) const DOUGLAS_RACHFORD: Algorithm = Algorithm::new("douglas-rachford", "Douglas–Rachford", Family::Splitting, build)
.summary("Reflects through the prox of each term in turn. The data's prox takes inner iterations.")
.rule(&[r"z^{k+1} = z^k + \operatorname{prox}_{\tau f}(2 x^k - z^k) - x^k", r"x^{k+1} = \operatorname{prox}_{\tau g}(z^{k+1})"])
.condition("Any τ > 0, if the proxes are accurate enough. The default is twice PDHG's τ, or 10/L if that is longer.")
.memory("A few images and sinograms.")
.source("Lions and Mercier (1979)")
.needs(&[Need::ConvexData, Need::Prox])
.takes(&[&STEPPED, &INNER_ITERATIONS, &PROX_ITERATIONS]);

struct DouglasRachford {
    f: Proximal,
    g: Proximal,
    tau: f32,
    x: Array,
    z: Array,
}

impl Solver for DouglasRachford {
    /// ```text
    /// z⁺ = z + prox_τf(2x − z) − x
    /// x⁺ = prox_τg(z⁺)
    /// ```
    fn step(&mut self) -> Result<()> {
        let Self { f, g, tau, x, z } = &*self;
        let z_new = (z + (f.prox(2.0 * x - z, tau)? - x)).eval();
        let x_new = g.prox(&z_new, tau)?;
        (self.x, self.z) = (x_new, z_new);
        Ok(())
    }

    fn x(&self) -> &Array {
        &self.x
    }

    fn dual(&self) -> Option<Array> {
        self.f.duals()?.pop()
    }
}

fn build(setup: &Setup) -> Built {
    let (data, norm) = (setup.data(), setup.model.norm()?);
    let stiffness = (0.5 * balance::gamma(setup, norm)? * norm)
        .min(0.1 * setup.model.curvature()? * norm * norm);
    let f = setup.data_prox(&data, setup.get(INNER_ITERATIONS).unwrap_or(10))?;
    let (g, tau) = (setup.proximal(20)?, setup.step(inverse(stiffness)));
    Ok(Box::new(DouglasRachford { f, g, tau, x: setup.x0(), z: setup.x0() }))
}
