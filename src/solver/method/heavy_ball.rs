//! Polyak's heavy ball.

use super::prelude::*;

pub(super) const HEAVY_BALL: Algorithm = Algorithm {
    name: "heavy-ball",
    label: "Heavy ball",
    family: Family::Gradient,
    summary: "Gradient descent that also repeats a share of its last move.",
    rule: &[r"x^{k+1} = x^k - \tau \nabla \Phi(x^k) + \beta (x^k - x^{k-1})"],
    condition: "τ < 2(1 + β)/L on a quadratic; in general τ < 2(1 − β)/L. The default is 1/L.",
    memory: "A few images and sinograms.",
    source: "Polyak (1964)",
    needs: &[Need::SmoothData, Need::SmoothPrior],
    takes: &[ESTIMATED, STEPPED, &[INERTIA]],
    presets: &[],
    build,
};

struct HeavyBall {
    h: Gradient,
    bounds: Proximal,
    tau: f32,
    beta: f32,
    x: Vec<f32>,
    x_before: Vec<f32>,
    gradient: Vec<f32>,
}

impl Solver for HeavyBall {
    fn step(&mut self) {
        let Self { h, bounds, tau, beta, x, x_before, gradient } = self;
        h.gradient(x, gradient);
        blend(-*beta, x_before, [(1.0 + *beta, x), (-*tau, gradient)]);
        swap(x, x_before);
        bounds.prox(x, *tau);
    }

    fn x(&self) -> &[f32] {
        &self.x
    }

    fn projection(&mut self) -> Option<&[f32]> {
        self.h.projection(&self.x)
    }
}

fn build(setup: &Setup) -> Box<dyn Solver> {
    let h = Gradient::of_all(setup);
    let beta = setup.number(INERTIA).unwrap_or(if h.is_exact() { 0.9 } else { 0.5 });
    let tau = h.step(setup, 2.0 * f64::from(1.0 + beta));
    Box::new(HeavyBall {
        h,
        bounds: setup.bounds(),
        tau,
        beta,
        x: setup.x0(),
        x_before: setup.x0(),
        gradient: setup.zeros(),
    })
}
