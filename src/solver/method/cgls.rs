//! Conjugate gradients for least squares.

use super::prelude::*;
use crate::function::SmoothPrior;

pub(super) const CGLS: Algorithm = Algorithm {
    name: "cgls",
    label: "CGLS",
    family: Family::Classical,
    summary: "Conjugate gradients on the normal equations: the best that gradients can do on a quadratic.",
    rule: &[
        r"p^k = -\nabla \Phi(x^k) + \frac{\|\nabla \Phi(x^k)\|^2}{\|\nabla \Phi(x^{k-1})\|^2}\, p^{k-1}",
        r"x^{k+1} = x^k + \alpha_k p^k, \quad \alpha_k = \operatorname{argmin}_\alpha \Phi(x^k + \alpha p^k)",
    ],
    condition: "Any quadratic. It has no step to choose.",
    memory: "Three images and two sinograms.",
    source: "Hestenes and Stiefel (1952)",
    needs: &[Need::LeastSquares, Need::QuadraticPrior, Need::NoBounds],
    takes: &[],
    presets: &[],
    build,
};

struct Cgls {
    data: DataTerm,
    prior: Option<SmoothPrior>,
    x: Vec<f32>,
    /// Kx
    z: Vec<f32>,
    p: Vec<f32>,
    gradient: Vec<f32>,
    /// ‖∇Φ‖² at the first step and at the last one.
    squared: Option<(f64, f64)>,
    room: Vec<f32>,
}

impl Solver for Cgls {
    fn step(&mut self) {
        let Self { data, prior, x, z, p, gradient, squared, room } = self;
        if squared.is_none() && max_abs(x) > 0.0 {
            data.project(x, z);
        }
        room.copy_from_slice(z);
        data.misfit.differentiate(room);
        data.backproject(room, gradient);
        if let Some(prior) = prior {
            prior.add_gradient(x, gradient);
        }
        let now = dot(gradient, gradient);
        let (first, before) = squared.unwrap_or((now, f64::INFINITY));
        *squared = Some((first, now));
        blend(if before > 0.0 { (now / before) as f32 } else { 0.0 }, p, [(-1.0, gradient)]);

        data.project(p, room);
        let curvature = dot(room, room) + prior.as_mut().map_or(0.0, |prior| 2.0 * prior.value(p));
        // Once the gradient is only rounding error, following it would leave the solution.
        if now > first * f64::from(f32::EPSILON).powi(2) && curvature > 0.0 {
            let alpha = (-dot(gradient, p) / curvature) as f32;
            add(x, [(alpha, p)]);
            add(z, [(alpha, room)]);
        } else {
            p.fill(0.0);
        }
    }

    fn x(&self) -> &[f32] {
        &self.x
    }
}

fn build(setup: &Setup) -> Box<dyn Solver> {
    let data = setup.data();
    let [z, room] = [(); 2].map(|()| setup.meter.zeros(data.len()));
    let [p, gradient] = [(); 2].map(|()| setup.zeros());
    Box::new(Cgls {
        data,
        prior: setup.smooth_prior(),
        x: setup.x0(),
        z,
        p,
        gradient,
        squared: None,
        room,
    })
}
