//! Mirror descent with the entropy: the exponentiated gradient.

use super::prelude::*;
use crate::solver::steps::Schedule;

pub(super) const MIRROR_DESCENT: Algorithm = Algorithm {
    name: "mirror-descent",
    label: "Mirror descent",
    family: Family::Gradient,
    summary: "Measures distance by the entropy, so that steps multiply and the image stays positive.",
    rule: &[r"x^{k+1} = x^k \exp(-\tau_k \tilde\nabla \Phi(x^k))"],
    condition: "τₖ ≤ 1/(L max xᵏ), the default. No pixel changes by more than a factor e in one step.",
    memory: "The estimator's.",
    source: "Nemirovski and Yudin (1983); Bauschke, Bolte and Teboulle (2017)",
    needs: &[Need::SmoothData, Need::SmoothPriorOnPositives, Need::Nonnegative],
    takes: &[ESTIMATED, STEPPED, &[STEP_RULE, DECAY]],
    presets: &[],
    build,
};

struct MirrorDescent {
    h: Gradient,
    /// L1's weight, which is its gradient on a positive image.
    slope: f32,
    bounds: Bounds,
    schedule: Schedule,
    /// Whether τ is divided by the brightest pixel.
    relative: bool,
    x: Vec<f32>,
    gradient: Vec<f32>,
}

impl Solver for MirrorDescent {
    fn step(&mut self) {
        self.h.gradient(&self.x, &mut self.gradient);
        let tau = self.schedule.next() / if self.relative { max_abs(&self.x) } else { 1.0 };
        for (x, gradient) in self.x.iter_mut().zip(&self.gradient) {
            *x = self
                .bounds
                .nearest(*x * libm::expf((-tau * (gradient + self.slope)).clamp(-1.0, 1.0)));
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
    let (h, objective, typical) =
        (Gradient::of_all(setup), setup.model.objective(), setup.model.typical_value());
    let slope =
        if objective.prior.active() == Regulariser::L1 { objective.prior.weight } else { 0.0 };
    // A product never leaves zero, so pixels stay just above it and a blank start is lifted.
    let lower = objective.bounds.lower.max(1e-9 * typical).min(objective.bounds.upper);
    let bounds = Bounds { lower, ..objective.bounds };
    let mut x = setup.x0();
    x.iter_mut().for_each(|x| *x = bounds.nearest(if *x > 0.0 { *x } else { typical }));
    let schedule = Schedule::new(setup, setup.step(h.theory_step()), h.n, h.kind == Estimate::Sgd);
    let relative = setup.number(STEP).is_none();
    Box::new(MirrorDescent { h, slope, bounds, schedule, relative, x, gradient: setup.zeros() })
}
