//! Davis and Yin's three-operator splitting.

use super::prelude::*;

pub(super) const DAVIS_YIN: Algorithm = Algorithm {
    name: "davis-yin",
    label: "Davis–Yin",
    family: Family::Splitting,
    summary: "A gradient on the data, and separate proxes for the regulariser f and the bounds g.",
    rule: &[
        r"u^k = \operatorname{prox}_{\tau f}(2 x^k - z^k - \tau \nabla h(x^k))",
        r"z^{k+1} = z^k + u^k - x^k, \quad x^{k+1} = \operatorname{prox}_{\tau g}(z^{k+1})",
    ],
    condition: "τ < 2/L; the default is 1/L.",
    memory: "A few images and sinograms.",
    source: "Davis and Yin (2017); with estimators, Yurtsever, Vũ and Cevher (2016)",
    needs: &[Need::SmoothData],
    takes: &[ESTIMATED, STEPPED, &[PROX_ITERATIONS]],
    presets: &[],
    build: |setup| {
        let h = Gradient::of_data(setup);
        let (f, tau) = (setup.prior_within(Bounds::NONE, h.prox_iterations()), h.step(setup, 2.0));
        Box::new(DavisYin {
            f,
            g: setup.bounds(),
            h,
            tau,
            x: setup.x0(),
            z: setup.x0(),
            u: setup.zeros(),
        })
    },
};

struct DavisYin {
    f: Proximal,
    g: Proximal,
    h: Gradient,
    tau: f32,
    x: Vec<f32>,
    z: Vec<f32>,
    u: Vec<f32>,
}

impl Solver for DavisYin {
    fn step(&mut self) {
        let Self { f, g, h, tau, x, z, u } = self;
        h.gradient(x, u);
        blend(-*tau, u, [(2.0, x), (-1.0, z)]);
        f.prox(u, *tau);
        add(z, [(1.0, u), (-1.0, x)]);
        x.copy_from_slice(z);
        g.prox(x, *tau);
    }

    fn x(&self) -> &[f32] {
        &self.x
    }

    fn projection(&mut self) -> Option<&[f32]> {
        self.h.projection(&self.x)
    }
}
