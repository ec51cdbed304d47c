//! L-BFGS on SVRG's estimate. The curvature comes from the snapshots' exact gradients, so it costs
//! no passes and carries no noise.

use super::part::curvature::Curvature;
use super::prelude::*;
use crate::function::SmoothPrior;
use crate::solver::estimator::{Sampled, Table};

pub(super) const STOCHASTIC_LBFGS: Algorithm = Algorithm {
    name: "stochastic-lbfgs",
    label: "Stochastic L-BFGS",
    family: Family::SecondOrder,
    summary: "SVRG steps, stretched along the flat directions that the snapshots reveal.",
    rule: &[
        r"\tilde\nabla^k = n (\nabla h_i(x^k) - \nabla h_i(\bar x)) + \nabla \Phi(\bar x)",
        r"x^{k+1} = \operatorname{clip}(x^k - \eta H \tilde\nabla^k), \quad \eta H_0 = \tau I",
    ],
    condition: "A smooth objective and τ = 1/(3nL_max). η is 1 over the inner loop's length; a loop that goes uphill is undone.",
    memory: "SVRG's, and two images for each pair in its history.",
    source: "After Moritz, Nishihara and Jordan (2016)",
    needs: &[Need::SmoothData, Need::SmoothPrior],
    takes: &[SAMPLED, STEPPED, &[INNER_LOOP, HISTORY]],
    presets: &[],
    build,
};

struct StochasticLbfgs {
    table: Table,
    prior: Option<SmoothPrior>,
    bounds: Bounds,
    curvature: Curvature,
    tau: f32,
    /// The length of the inner loop.
    t: usize,
    k: usize,
    x: Vec<f32>,
    snapshot: Vec<f32>,
    /// Φ, ∇Φ and the data term's gradient at the snapshot.
    value: f64,
    gradient: Vec<f32>,
    data_gradient: Vec<f32>,
    direction: Vec<f32>,
    z: Vec<f32>,
}

impl Solver for StochasticLbfgs {
    fn step(&mut self) {
        if self.k.is_multiple_of(self.t) {
            self.renew_snapshot();
        }
        let Self {
            table, prior, bounds, curvature, tau, t, k, x, data_gradient, direction, ..
        } = self;
        table.estimate(x, data_gradient, direction);
        if let Some(prior) = prior {
            prior.add_gradient(x, direction);
        }
        let eta = (*t as f32).recip();
        curvature.apply(direction, *tau / eta);
        add(x, [(-eta, direction)]);
        bounds.clip(x);
        *k += 1;
    }

    fn x(&self) -> &[f32] {
        &self.x
    }
}

impl StochasticLbfgs {
    fn renew_snapshot(&mut self) {
        let Self {
            table,
            prior,
            bounds,
            curvature,
            x,
            snapshot,
            value,
            gradient,
            data_gradient,
            direction,
            z,
            ..
        } = self;
        table.subsets.whole.project(x, z);
        let now = table.subsets.whole.misfit.value(z)
            + prior.as_mut().map_or(0.0, |prior| prior.value(x));
        if curvature.scale().is_some() && (now.is_nan() || now > *value) {
            curvature.forget();
            x.copy_from_slice(snapshot);
            return;
        }
        table.fill_from_projection(z, data_gradient);
        direction.copy_from_slice(data_gradient);
        if let Some(prior) = prior {
            prior.add_gradient(x, direction);
        }
        curvature.hold(*bounds, x, direction);
        curvature.learn([snapshot, x], [gradient, direction]);
        swap(gradient, direction);
        snapshot.copy_from_slice(x);
        *value = now;
    }
}

fn build(setup: &Setup) -> Box<dyn Solver> {
    let (subsets, prior) = (Sampled::new(setup), setup.smooth_prior());
    let tau = subsets.variance_reduced_step(setup, prior.as_ref());
    let (t, z) = (subsets.inner_loop(setup), setup.meter.zeros(subsets.whole.len()));
    let [gradient, data_gradient, direction] = [(); 3].map(|()| setup.zeros());
    Box::new(StochasticLbfgs {
        table: Table::new(setup, subsets),
        prior,
        bounds: setup.model.objective().bounds,
        curvature: Curvature::new(setup),
        tau,
        t,
        k: 0,
        x: setup.x0(),
        snapshot: setup.x0(),
        value: f64::INFINITY,
        gradient,
        data_gradient,
        direction,
        z,
    })
}
