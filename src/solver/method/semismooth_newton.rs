//! Semismooth Newton for least squares with L1, made to converge from anywhere by a proximal
//! gradient step and a line search.

use super::part::curvature::restrict;
use super::prelude::*;

pub(super) const SEMISMOOTH_NEWTON: Algorithm = Algorithm {
    name: "semismooth-newton",
    label: "Semismooth Newton",
    family: Family::SecondOrder,
    summary: "Guesses which pixels are nonzero, and solves for those by conjugate gradients.",
    rule: &[
        r"u = \operatorname{prox}_{\tau g}(x^k - \tau \nabla h(x^k)), \quad S = \{ j : u_j \neq 0 \}",
        r"K_S^\top K_S\, d = -(\nabla h(u) + \lambda \operatorname{sign} u)_S, \quad x^{k+1} = u + t d",
    ],
    condition: "Never worse than a PGD step. Once S is right, it ends as fast as CG solves.",
    memory: "Several images and sinograms.",
    source: "Qi and Sun (1993); Griesse and Lorenz (2008)",
    needs: &[Need::LeastSquares, Need::L1],
    takes: &[STEPPED, &[INNER_ITERATIONS]],
    presets: &[],
    build,
};

const MAX_HALVINGS: i32 = 6;

struct SemismoothNewton {
    h: Gradient<Full>,
    g: Proximal,
    data: DataTerm,
    prior: PriorValue,
    weight: f32,
    bounds: Bounds,
    tau: f32,
    cg: ConjugateGradient,
    iterations: usize,
    x: Vec<f32>,
    u: Vec<f32>,
    /// 1 on S, 0 elsewhere.
    support: Vec<f32>,
    d: Vec<f32>,
    room: Vec<f32>,
}

impl Solver for SemismoothNewton {
    fn step(&mut self) {
        let Self { h, g, data, prior, weight, bounds, tau, cg, iterations, x, u, support, d, room } =
            self;
        h.gradient(x, u);
        blend(-*tau, u, [(1.0, x)]);
        g.prox(u, *tau);

        let value = h.value(u) + prior.at(u);
        h.gradient(u, &mut cg.residual);
        for ((support, residual), &u) in support.iter_mut().zip(&mut cg.residual).zip(&*u) {
            *support = f32::from(u != 0.0 && u > bounds.lower && u < bounds.upper);
            *residual = -*support * (*residual + *weight * u.signum());
        }
        d.fill(0.0);
        cg.improve(d, *iterations, |p, out| {
            data.project(p, room);
            data.backproject(room, out);
            restrict(out, support);
        });

        let accepted = (0..MAX_HALVINGS).any(|halving| {
            for ((x, &u), d) in x.iter_mut().zip(&*u).zip(&*d) {
                let moved = u + 0.5f32.powi(halving) * d;
                *x = bounds.nearest(if moved.signum() == u.signum() { moved } else { 0.0 });
            }
            h.value(x) + prior.at(x) <= value
        });
        if !accepted {
            x.copy_from_slice(u);
        }
    }

    fn x(&self) -> &[f32] {
        &self.x
    }

    fn projection(&mut self) -> Option<&[f32]> {
        self.h.projection(&self.x)
    }
}

fn build(setup: &Setup) -> Box<dyn Solver> {
    let (h, data, objective) =
        (Gradient::exact(setup, None), setup.data(), setup.model.objective());
    let [u, support, d] = [(); 3].map(|()| setup.zeros());
    Box::new(SemismoothNewton {
        g: h.remainder(setup),
        prior: PriorValue::new(setup.model, &setup.meter),
        weight: objective.prior.weight,
        bounds: objective.bounds,
        tau: h.step(setup, 2.0),
        cg: setup.conjugate_gradient(),
        iterations: setup.count(INNER_ITERATIONS, 10),
        x: setup.x0(),
        room: setup.meter.zeros(data.len()),
        h,
        data,
        u,
        support,
        d,
    })
}
