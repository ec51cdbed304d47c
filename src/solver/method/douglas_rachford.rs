//! Douglas–Rachford splitting.

use super::part::balance;
use super::part::data_prox::DataProx;
use super::prelude::*;

pub(super) const DOUGLAS_RACHFORD: Algorithm = Algorithm {
    name: "douglas-rachford",
    label: "Douglas–Rachford",
    family: Family::Splitting,
    summary: "Reflects through the prox of each term in turn. The data's prox takes inner iterations.",
    rule: &[
        r"z^{k+1} = z^k + \operatorname{prox}_{\tau f}(2 x^k - z^k) - x^k",
        r"x^{k+1} = \operatorname{prox}_{\tau g}(z^{k+1})",
    ],
    condition: "Any τ > 0, if the proxes are accurate enough. The default is twice PDHG's τ, or 10/L if that is longer.",
    memory: "A few images and sinograms.",
    source: "Lions and Mercier (1979)",
    needs: &[Need::ConvexData, Need::Prox],
    takes: &[STEPPED, &[INNER_ITERATIONS, PROX_ITERATIONS]],
    presets: &[],
    build,
};

struct DouglasRachford {
    f: DataProx,
    g: Proximal,
    tau: f32,
    x: Vec<f32>,
    z: Vec<f32>,
    u: Vec<f32>,
}

impl Solver for DouglasRachford {
    fn step(&mut self) {
        let Self { f, g, tau, x, z, u } = self;
        set(u, [(2.0, x), (-1.0, z)]);
        f.prox(0, u, *tau);
        add(z, [(1.0, u), (-1.0, x)]);
        x.copy_from_slice(z);
        g.prox(x, *tau);
    }

    fn x(&self) -> &[f32] {
        &self.x
    }

    fn dual_into(&self, y: &mut [f32]) -> bool {
        y.copy_from_slice(self.f.dual(0));
        true
    }
}

fn build(setup: &Setup) -> Box<dyn Solver> {
    let norm = setup.data().norm();
    let stiffness = (0.5 * balance::gamma(setup, norm) * norm)
        .min(0.1 * balance::curvature(setup.model) * norm * norm);
    let (f, g) = (DataProx::new(setup, vec![setup.data()], 10), setup.prior_and_bounds(20));
    Box::new(DouglasRachford {
        f,
        g,
        tau: setup.step(inverse(stiffness)),
        x: setup.x0(),
        z: setup.x0(),
        u: setup.zeros(),
    })
}
