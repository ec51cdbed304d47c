//! Mirror descent with the entropy: the exponentiated gradient.

use super::prelude::*;
use crate::solver::part::steps::Schedule;

pub(crate) const MIRROR_DESCENT: Algorithm = Algorithm::new(
    "mirror-descent",
    "Mirror descent",
    Family::Gradient,
    build,
)
.summary("Measures distance by the entropy, so that steps multiply and the image stays positive.")
.rule(&[r"x^{k+1} = x^k \exp(-\tau_k \tilde\nabla \Phi(x^k))"])
.condition("τₖ ≤ 1/(L max xᵏ), the default. No pixel changes by more than a factor e in one step.")
.memory("The estimator's.")
.source("Nemirovski and Yudin (1983); Bauschke, Bolte and Teboulle (2017)")
.needs(&[Need::SmoothData, Need::SmoothPriorOnPositives, Need::Nonnegative])
.takes(&[&ESTIMATED, &STEPPED, &STEP_RULE, &DECAY]);

struct MirrorDescent {
    h: Gradient,
    /// L1's weight, which is its gradient on a positive image.
    slope: PerEntry,
    bounds: Bounds,
    schedule: Schedule,
    /// Whether τ is divided by the brightest pixel.
    relative: bool,
    x: Array,
}

impl Solver for MirrorDescent {
    /// ```text
    /// τ  = τₖ/max x
    /// e  = −τ∇̃Φ(x),    held within ±1
    /// x⁺ = clip(x exp e)
    /// ```
    fn step(&mut self) -> Result<()> {
        let Self { h, slope, bounds, schedule, relative, x } = &*self;
        let tau = schedule.next() / if *relative { x.max_abs() } else { 1.0 };
        let slope = &slope.each();
        let e = (-tau * (h.gradient(x)? + slope)).map(|e| e.clamp(-1.0, 1.0));
        self.x = bounds.project(x * e.map(libm::expf));
        Ok(())
    }

    fn x(&self) -> &Array {
        &self.x
    }

    fn projection(&mut self) -> Result<Option<Array>> {
        self.h.projection(&self.x)
    }
}

fn build(setup: &Setup) -> Built {
    let (h, objective) = (Gradient::new(setup, Join::AllSmooth)?, setup.model.objective());
    let slope = match objective.prior.active() {
        Regulariser::L1 => setup.model.prior_weights(),
        _ => PerEntry::Uniform(0.0),
    };
    // A product never leaves zero, so pixels stay just above it and a blank start is lifted.
    let typical = setup.model.typical_value()?;
    let lower = objective.bounds.lower.max(1e-9 * typical).min(objective.bounds.upper);
    let bounds = Bounds { lower, ..objective.bounds };
    let x = bounds.project(setup.x0().map(|x| if x > 0.0 { x } else { typical }));
    let schedule = Schedule::new(setup, setup.step(h.theory_step()), h.n, h.is_noisy());
    let relative = setup.get(STEP).is_none();
    Ok(Box::new(MirrorDescent { h, slope, bounds, schedule, relative, x }))
}
