//! Katyusha, in its form for problems that are not strongly convex.

use super::prelude::*;
use crate::function::SmoothPrior;
use crate::solver::estimator::{Sampled, Table};

pub(super) const KATYUSHA: Algorithm = Algorithm {
    name: "katyusha",
    label: "Katyusha",
    family: Family::Accelerated,
    summary: "Accelerated SVRG, kept stable by a pull back towards the snapshot.",
    rule: &[
        r"\theta = \frac{2}{s + 4}, \quad x^{k+1} = \theta z^k + \tfrac12 \bar x + (\tfrac12 - \theta) y^k",
        r"z^{k+1} = \operatorname{prox}_{(\tau/\theta) g}(z^k - \tfrac{\tau}{\theta} \tilde\nabla h(x^{k+1}))",
        r"y^{k+1} = x^{k+1} + \theta (z^{k+1} - z^k), \quad \bar x \leftarrow \text{the mean of } y \text{ over loop } s",
    ],
    condition: "τ = 1/(3nL_max). The objective falls like 1/s².",
    memory: "SVRG's, and four more images.",
    source: "Allen-Zhu (2017)",
    needs: &[Need::SmoothData, Need::Objective],
    takes: &[SAMPLED, STEPPED, &[STORAGE, INNER_LOOP, PROX_ITERATIONS]],
    presets: &[],
    build,
};

struct Katyusha {
    table: Table,
    prior: Option<SmoothPrior>,
    g: Proximal,
    tau: f32,
    /// The length of the inner loop.
    t: usize,
    k: usize,
    x: Vec<f32>,
    y: Vec<f32>,
    z: Vec<f32>,
    /// x̄
    snapshot: Vec<f32>,
    /// ∇h(x̄)
    full: Vec<f32>,
    /// The mean of y − x̄ over this loop.
    drift: Vec<f32>,
    gradient: Vec<f32>,
}

impl Solver for Katyusha {
    fn step(&mut self) {
        let Self { table, prior, g, tau, t, k, x, y, z, snapshot, full, drift, gradient } = self;
        if k.is_multiple_of(*t) {
            add(snapshot, [(1.0, drift)]);
            drift.fill(0.0);
            table.fill(snapshot, full);
        }
        let theta = 2.0 / ((*k / *t) as f32 + 4.0);
        set(x, [(theta, z), (0.5, snapshot), (0.5 - theta, y)]);

        table.estimate(x, full, gradient);
        if let Some(prior) = prior {
            prior.add_gradient(x, gradient);
        }
        add(z, [(-*tau / theta, gradient)]);
        g.prox(z, *tau / theta);

        blend(0.5 - theta, y, [(theta, z), (0.5, snapshot)]);
        add(drift, [((*t as f32).recip(), y), (-(*t as f32).recip(), snapshot)]);
        *k += 1;
    }

    #[expect(clippy::misnamed_getters, reason = "the iterate that converges is y")]
    fn x(&self) -> &[f32] {
        &self.y
    }
}

fn build(setup: &Setup) -> Box<dyn Solver> {
    let (subsets, prior) = (Sampled::new(setup), setup.prior_without_prox());
    let tau = subsets.variance_reduced_step(setup, prior.as_ref());
    let t = subsets.inner_loop(setup);
    let [x, y, z, snapshot] = [(); 4].map(|()| setup.x0());
    let [full, drift, gradient] = [(); 3].map(|()| setup.zeros());
    let (table, g) = (Table::new(setup, subsets), setup.prior_and_bounds(5));
    Box::new(Katyusha { table, prior, g, tau, t, k: 0, x, y, z, snapshot, full, drift, gradient })
}
