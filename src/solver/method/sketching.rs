//! Sketch-and-solve and the iterative Hessian sketch. Both run FISTA on a sketched problem.

use super::part::momentum::{Momentum, Sequence};
use super::part::sketch::Sketch;
use super::prelude::*;

pub(super) const SKETCH_AND_SOLVE: Algorithm = Algorithm {
    name: "sketch-and-solve",
    label: "Sketch and solve",
    family: Family::Randomised,
    summary: "Shrinks the data once, at random, and solves the smaller problem.",
    rule: &[r"x = \operatorname{argmin}_x\; \tfrac12 \| S (K x - v) \|^2 + g(x)"],
    condition: "It converges to the sketched problem's solution: what the sketch lost stays lost.",
    memory: "A few images and one sketch.",
    source: "Drineas, Mahoney and Muthukrishnan (2006); Clarkson and Woodruff (2013)",
    needs: &[Need::LeastSquares, Need::Prox, Need::Objective],
    takes: &[&[SUBSETS, PARTITION, SKETCH, PROX_ITERATIONS]],
    presets: &[Subsets(4)],
    build: |setup| Box::new(Sketched::new(setup)),
};

pub(super) const IHS: Algorithm = Algorithm {
    name: "ihs",
    label: "Iterative Hessian sketch",
    summary: "Keeps the gradient exact and sketches only the curvature, afresh in each step.",
    rule: &[
        r"u = \operatorname{argmin}_u\; \langle \nabla h(x^k), u \rangle + \tfrac12 \| S_k K (u - x^k) \|^2 + g(u)",
        r"x^{k+1} = x^k + t_k (u - x^k)",
    ],
    condition: "A line search for t keeps it converging even with a small sketch.",
    memory: "Several images and sinograms.",
    source: "Pilanci and Wainwright (2016); Tang, Golbabaee and Davies (2017)",
    takes: &[&[SUBSETS, PARTITION, SKETCH, INNER_ITERATIONS, PROX_ITERATIONS]],
    build: |setup| {
        let (h, prior) = (Gradient::exact(setup, None), PriorValue::new(setup.model, &setup.meter));
        let (inner, iterations) = (Sketched::new(setup), setup.count(INNER_ITERATIONS, 15));
        Box::new(HessianSketch {
            h,
            prior,
            inner,
            iterations,
            x: setup.x0(),
            gradient: setup.zeros(),
        })
    },
    ..SKETCH_AND_SOLVE
};

struct Sketched {
    sketch: Sketch,
    g: Proximal,
    tau: f32,
    momentum: Sequence,
    u: Vec<f32>,
    ahead: Vec<f32>,
    offset: Vec<f32>,
    gradient: Vec<f32>,
}

impl Sketched {
    fn new(setup: &Setup) -> Self {
        let mut sketch = Sketch::new(setup);
        let (tau, momentum) = (
            inverse(sketch.lipschitz(setup.start.len())),
            Sequence::new(Momentum::BeckTeboulle, false),
        );
        let [offset, gradient] = [(); 2].map(|()| setup.zeros());
        Self {
            sketch,
            g: setup.prior_and_bounds(10),
            tau,
            momentum,
            u: setup.x0(),
            ahead: setup.x0(),
            offset,
            gradient,
        }
    }

    /// One FISTA step on the sketched misfit, or on the model about a point with an exact gradient.
    fn advance(&mut self, about: Option<(&[f32], &[f32])>) {
        let Self { sketch, g, tau, momentum, u, ahead, offset, gradient } = self;
        let a = momentum.next();
        blend(-a, ahead, [(1.0 + a, u)]);
        if let Some((x, exact)) = about {
            set(offset, [(1.0, ahead), (-1.0, x)]);
            sketch.gradient(offset, false, gradient);
            add(gradient, [(1.0, exact)]);
        } else {
            sketch.gradient(ahead, true, gradient);
        }
        swap(u, ahead);
        add(u, [(-*tau, gradient)]);
        g.prox(u, *tau);
    }
}

impl Solver for Sketched {
    fn step(&mut self) {
        self.advance(None);
    }

    fn x(&self) -> &[f32] {
        &self.u
    }
}

struct HessianSketch {
    h: Gradient<Full>,
    prior: PriorValue,
    inner: Sketched,
    iterations: usize,
    x: Vec<f32>,
    gradient: Vec<f32>,
}

impl Solver for HessianSketch {
    fn step(&mut self) {
        let Self { h, prior, inner, iterations, x, gradient } = self;
        let value = h.value(x);
        h.gradient(x, gradient);
        inner.sketch.redraw();
        inner.momentum.reset();
        inner.u.copy_from_slice(x);
        (0..*iterations).for_each(|_| inner.advance(Some((x, gradient))));

        // h is quadratic along the segment, and g lies below its chord.
        let slope = dot(gradient, &inner.u) - dot(gradient, x);
        let curvature = 2.0 * (h.value(&inner.u) - value - slope);
        let descent = prior.at(x) - prior.at(&inner.u) - slope;
        let t = if curvature > 0.0 { (descent / curvature).clamp(0.0, 1.0) as f32 } else { 1.0 };
        blend(1.0 - t, x, [(t, &inner.u)]);
    }

    fn x(&self) -> &[f32] {
        &self.x
    }

    fn projection(&mut self) -> Option<&[f32]> {
        self.h.projection(&self.x)
    }
}
