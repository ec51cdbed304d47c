//! Conjugate gradients for least squares.

use super::prelude::*;

pub(crate) const CGLS: Algorithm = Algorithm::new("cgls", "CGLS", Family::Classical, build)
.summary("Conjugate gradients on the normal equations: the best that gradients can do on a quadratic.")
.rule(&[r"p^k = -\nabla \Phi(x^k) + \frac{\|\nabla \Phi(x^k)\|^2}{\|\nabla \Phi(x^{k-1})\|^2}\, p^{k-1}", r"x^{k+1} = x^k + \alpha_k p^k, \quad \alpha_k = \operatorname{argmin}_\alpha \Phi(x^k + \alpha p^k)"])
.condition("Any quadratic. It has no step to choose.")
.memory("Three images and two sinograms.")
.source("Hestenes and Stiefel (1952)")
.needs(&[Need::LeastSquares, Need::QuadraticPrior, Need::NoBounds]);

struct Cgls {
    h: DataTerm,
    /// Quadratic regularisers.
    r: Regularisers,
    x: Array,
    /// Kx
    z: Array,
    p: Array,
    /// ‖∇Φ‖² at the first step and at the last one.
    squared: Option<(f64, f64)>,
}

impl Solver for Cgls {
    /// ```text
    /// ∇  = ∇Φ(x)
    /// β  = ‖∇‖²/‖∇⁻‖²
    /// p⁺ = βp − ∇
    /// α  = −⟨∇, p⁺⟩/⟨p⁺, ∇²Φp⁺⟩
    /// x⁺ = x + αp⁺
    /// ```
    fn step(&mut self) -> Result<()> {
        let Self { h, r, x, z, p, squared } = &*self;
        let gradient = r.add_gradient(x, h.a.adjoint(h.fidelity.gradient(z.clone())?)?)?;
        let now = gradient.norm_squared();
        let (first, before) = squared.unwrap_or((now, f64::INFINITY));
        let beta = if before > 0.0 { (now / before) as f32 } else { 0.0 };
        let p_new = (beta * p - &gradient).eval();
        let kp = h.a.forward(&p_new)?;
        let curvature = kp.norm_squared() + 2.0 * r.value(&p_new)?;
        // Once the gradient is only rounding error, following it would leave the solution.
        if now > first * f64::from(f32::EPSILON).powi(2) && curvature > 0.0 {
            let alpha = (-gradient.dot(&p_new) / curvature) as f32;
            self.x += alpha * &p_new;
            self.z += alpha * kp;
            self.p = p_new;
        } else {
            self.p.set(0.0);
        }
        self.squared = Some((first, now));
        Ok(())
    }

    fn x(&self) -> &Array {
        &self.x
    }

    fn begin(&mut self) -> Result<()> {
        if self.x.max_abs() > 0.0 {
            self.z = self.h.a.forward(&self.x)?;
        }
        Ok(())
    }
}

fn build(setup: &Setup) -> Built {
    let (h, r) = (setup.data(), setup.model.regularisers().clone());
    Ok(Box::new(Cgls { z: h.a.zeros(), h, r, x: setup.x0(), p: setup.zeros(), squared: None }))
}
