//! Limited-memory BFGS, projected onto the bounds.

use super::prelude::*;
use crate::solver::part::curvature::{Curvature, HISTORY};

pub(crate) const LBFGS: Algorithm = Algorithm::new("lbfgs", "L-BFGS", Family::SecondOrder, build)
.summary("Learns the curvature from its last few moves. Pixels held by a bound are left out.")
.rule(&[r"x^{k+1} = \operatorname{clip}(x^k - t_k H_k \nabla \Phi(x^k)), \quad H_k \approx \nabla^2 \Phi(x^k)^{-1}"])
.condition("A smooth objective. The step is halved from 1 until Armijo's condition holds.")
.memory("Two images for each pair in its history.")
.source("Liu and Nocedal (1989); the bounds after Bertsekas (1982)")
.needs(&[Need::SmoothData, Need::SmoothPrior])
.takes(&[&HISTORY]);

const MAX_HALVINGS: i32 = 8;

struct Lbfgs {
    h: Gradient,
    bounds: Bounds,
    curvature: Curvature,
    x: Array,
    /// The last iterate, with Φ and ∇Φ there.
    x_before: Array,
    value_before: f64,
    gradient_before: Array,
    /// The length of the last step, if that was a gradient step, which no search has checked.
    unchecked: Option<f32>,
}

impl Solver for Lbfgs {
    /// ```text
    /// ∇  = ∇Φ(x)
    /// H  learns from x − x⁻ and ∇ − ∇⁻
    /// x⁺ = clip(x − tH∇) for a t that passes the search,
    ///      or else clip(x − ∇/L), and H starts again
    /// ```
    fn step(&mut self) -> Result<()> {
        let value = self.h.value(&self.x)?;
        if self.halved_a_step_uphill(value) {
            return Ok(());
        }
        let gradient = self.h.gradient(&self.x)?;
        self.curvature.learn([&self.x_before, &self.x], [&self.gradient_before, &gradient]);
        let x_new = self.search(value, &gradient)?.unwrap_or_else(|| {
            self.curvature.forget();
            self.unchecked = Some(self.h.theory_step());
            self.bounds.project(&self.x - self.h.theory_step() * &gradient)
        });
        self.x_before = replace(&mut self.x, x_new);
        (self.value_before, self.gradient_before) = (value, gradient);
        Ok(())
    }

    fn x(&self) -> &Array {
        &self.x
    }

    fn projection(&mut self) -> Result<Option<Array>> {
        self.h.projection(&self.x)
    }
}

impl Lbfgs {
    /// Far from the data, a Poisson likelihood curves more than its L says, and 1/L overshoots.
    fn halved_a_step_uphill(&mut self, value: f64) -> bool {
        let is_downhill = value <= self.value_before + 1e-5 * self.value_before.abs();
        self.unchecked = self.unchecked.filter(|_| !is_downhill).map(|tau| tau / 2.0);
        let Some(tau) = self.unchecked else { return false };
        self.x = self.bounds.project(&self.x_before - tau * &self.gradient_before);
        true
    }

    /// The first of t = 1, ½, ¼, … that meets Armijo's condition. With no history there is nothing to search.
    fn search(&mut self, value: f64, gradient: &Array) -> Result<Option<Array>> {
        let Some(h0) = self.curvature.scale() else { return Ok(None) };
        let (d, x) = (self.curvature.apply(gradient, h0), &self.x);
        for t in (0..MAX_HALVINGS).map(|halvings| 0.5f32.powi(halvings)) {
            let x_new = self.bounds.project(x - t * &d);
            if self.h.value(&x_new)? < value + 1e-4 * gradient.dot(&x_new - x).min(0.0) {
                return Ok(Some(x_new));
            }
        }
        Ok(None)
    }
}

fn build(setup: &Setup) -> Built {
    Ok(Box::new(Lbfgs {
        h: Gradient::exact(setup, Join::AllSmooth)?,
        bounds: setup.model.objective().bounds,
        curvature: Curvature::new(setup),
        x: setup.x0(),
        x_before: setup.x0(),
        value_before: f64::INFINITY,
        gradient_before: setup.zeros(),
        unchecked: None,
    }))
}
