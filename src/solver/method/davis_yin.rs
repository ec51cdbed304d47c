//! Davis and Yin's three-operator splitting.

use super::prelude::*;

pub(crate) const DAVIS_YIN: Algorithm =
    Algorithm::new("davis-yin", "Davis–Yin", Family::Splitting, build)
        .summary(
            "A gradient on the data, and separate proxes for the regulariser f and the bounds g.",
        )
        .rule(&[
            r"u^k = \operatorname{prox}_{\tau f}(2 x^k - z^k - \tau \nabla h(x^k))",
            r"z^{k+1} = z^k + u^k - x^k, \quad x^{k+1} = \operatorname{prox}_{\tau g}(z^{k+1})",
        ])
        .condition("τ < 2/L; the default is 1/L.")
        .memory("A few images and sinograms.")
        .source("Davis and Yin (2017); with estimators, Yurtsever, Vũ and Cevher (2016)")
        .needs(&[Need::SmoothData])
        .takes(&[&ESTIMATED, &STEPPED, &PROX_ITERATIONS]);

struct DavisYin {
    f: Proximal,
    g: Proximal,
    h: Gradient,
    tau: f32,
    x: Array,
    z: Array,
}

impl Solver for DavisYin {
    /// ```text
    /// u  = prox_τf(2x − z − τ∇h(x))
    /// z⁺ = z + u − x
    /// x⁺ = prox_τg(z⁺)
    /// ```
    fn step(&mut self) -> Result<()> {
        let Self { f, g, h, tau, x, z } = &*self;
        let u = f.prox(2.0 * x - z - tau * h.gradient(x)?, tau)?;
        let z_new = (z + (u - x)).eval();
        let x_new = g.prox(&z_new, tau)?;
        (self.x, self.z) = (x_new, z_new);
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
    let h = Gradient::new(setup, Join::WithoutProx)?;
    let f = setup.proximal_of(&h.rest, Bounds::NONE, h.prox_iterations())?;
    let (g, tau) = (setup.bounds(), h.step(setup, 2.0));
    Ok(Box::new(DavisYin { f, g, h, tau, x: setup.x0(), z: setup.x0() }))
}
