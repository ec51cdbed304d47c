//! Polyak's heavy ball.

use super::prelude::*;

pub(crate) const INERTIA: Parameter<f32> = Parameter::number("inertia", "Inertia", 0.0, 0.999999)
    .described(
        "0.9 with the full gradient, else 0.5",
        "The share of the last move that the heavy ball repeats.",
    );

pub(crate) const HEAVY_BALL: Algorithm =
    Algorithm::new("heavy-ball", "Heavy ball", Family::Gradient, build)
        .summary("Gradient descent that also repeats a share of its last move.")
        .rule(&[r"x^{k+1} = x^k - \tau \nabla \Phi(x^k) + \beta (x^k - x^{k-1})"])
        .condition("τ < 2(1 + β)/L on a quadratic; in general τ < 2(1 − β)/L. The default is 1/L.")
        .memory("A few images and sinograms.")
        .source("Polyak (1964)")
        .needs(&[Need::SmoothData, Need::SmoothPrior])
        .takes(&[&ESTIMATED, &STEPPED, &INERTIA]);

struct HeavyBall {
    h: Gradient,
    bounds: Bounds,
    tau: f32,
    beta: f32,
    x: Array,
    x_before: Array,
}

impl Solver for HeavyBall {
    /// x⁺ = clip(x − τ∇Φ(x) + β(x − x⁻))
    fn step(&mut self) -> Result<()> {
        let Self { h, bounds, tau, beta, x, x_before } = &*self;
        let x_new = bounds.project(x - tau * h.gradient(x)? + beta * (x - x_before));
        self.x_before = replace(&mut self.x, x_new);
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
    let (h, bounds) = (Gradient::new(setup, Join::AllSmooth)?, setup.model.objective().bounds);
    let beta = setup.get(INERTIA).unwrap_or(if h.is_exact() { 0.9 } else { 0.5 });
    let tau = h.step(setup, 2.0 * f64::from(1.0 + beta));
    Ok(Box::new(HeavyBall { h, bounds, tau, beta, x: setup.x0(), x_before: setup.x0() }))
}
