//! Limited-memory BFGS, projected onto the bounds.

use super::part::curvature::Curvature;
use super::prelude::*;

pub(super) const LBFGS: Algorithm = Algorithm {
    name: "lbfgs",
    label: "L-BFGS",
    family: Family::SecondOrder,
    summary: "Learns the curvature from its last few moves. Pixels held by a bound are left out.",
    rule: &[
        r"x^{k+1} = \operatorname{clip}(x^k - t_k H_k \nabla \Phi(x^k)), \quad H_k \approx \nabla^2 \Phi(x^k)^{-1}",
    ],
    condition: "A smooth objective. The step is halved from 1 until Armijo's condition holds.",
    memory: "Two images for each pair in its history.",
    source: "Liu and Nocedal (1989); the bounds after Bertsekas (1982)",
    needs: &[Need::SmoothData, Need::SmoothPrior],
    takes: &[&[HISTORY]],
    presets: &[],
    build,
};

const MAX_HALVINGS: i32 = 8;

struct Lbfgs {
    h: Gradient<Full>,
    bounds: Bounds,
    curvature: Curvature,
    x: Vec<f32>,
    gradient: Vec<f32>,
    x_before: Vec<f32>,
    gradient_before: Vec<f32>,
    direction: Vec<f32>,
}

impl Solver for Lbfgs {
    fn step(&mut self) {
        let Self { h, bounds, curvature, x, gradient, x_before, gradient_before, direction } = self;
        let value = h.value(x);
        swap(gradient, gradient_before);
        h.gradient(x, gradient);
        curvature.hold(*bounds, x, gradient);
        curvature.learn([x_before, x], [gradient_before, gradient]);
        direction.copy_from_slice(gradient);
        curvature.apply(direction, curvature.scale().unwrap_or(h.theory_step()));

        swap(x, x_before);
        // With no history the direction is a safe gradient step, and there is nothing to search.
        let halvings = if curvature.scale().is_some() { MAX_HALVINGS } else { 0 };
        let accepted = (0..halvings).any(|halving| {
            set(x, [(1.0, x_before), (-0.5f32.powi(halving), direction)]);
            bounds.clip(x);
            h.value(x) < value + 1e-4 * (dot(gradient, x) - dot(gradient, x_before)).min(0.0)
        });
        if !accepted {
            curvature.forget();
            set(x, [(1.0, x_before), (-h.theory_step(), gradient)]);
            bounds.clip(x);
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
    let (h, bounds) =
        (Gradient::exact(setup, setup.smooth_prior()), setup.model.objective().bounds);
    let [gradient, gradient_before, direction] = [(); 3].map(|()| setup.zeros());
    let curvature = Curvature::new(setup);
    Box::new(Lbfgs {
        h,
        bounds,
        curvature,
        x: setup.x0(),
        gradient,
        x_before: setup.x0(),
        gradient_before,
        direction,
    })
}
