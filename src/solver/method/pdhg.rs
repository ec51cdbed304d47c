//! The primal–dual hybrid gradient method.

use super::part::balance::{self, Diagonals, scaled};
use super::prelude::*;

pub(super) const PDHG: Algorithm = Algorithm {
    name: "pdhg",
    label: "PDHG",
    family: Family::Splitting,
    summary: "Chambolle and Pock's method: descends in the image and ascends in the dual. Nothing need be smooth.",
    rule: &[
        r"x^{k+1} = \operatorname{prox}_{\tau g}(x^k - \tau A^\top y^k)",
        r"y^{k+1} = \operatorname{prox}_{\sigma f^*}(y^k + \sigma A (2 x^{k+1} - x^k))",
    ],
    condition: "στ‖A‖² < 1. The default is σ = 0.99γ/‖A‖ and τ = 1/(γ‖A‖).",
    memory: "A few images and sinograms.",
    source: "Chambolle and Pock (2011)",
    needs: &[Need::ConvexData, Need::Prox],
    takes: &[STEPPED, &[DUAL_STEP, GAMMA, SPLIT, PRECONDITIONER, PROX_ITERATIONS]],
    presets: &[],
    build,
};

struct Pdhg {
    f: Stack,
    g: Proximal,
    tau: f32,
    sigma: f32,
    diagonals: Diagonals,
    x: Vec<f32>,
    y: Vec<f32>,
    /// Aᵀy
    pull: Vec<f32>,
    /// Ax. By linearity it gives Ax̄, and the monitor gets it for free.
    ax: Vec<f32>,
    ax_bar: Vec<f32>,
    /// The length of the data's part of y.
    data_len: usize,
    started: bool,
}

impl Solver for Pdhg {
    fn step(&mut self) {
        let Self { f, g, x, y, pull, ax, ax_bar, .. } = self;
        let (tau, sigma) =
            (scaled(self.tau, &self.diagonals.primal), scaled(self.sigma, &self.diagonals.dual[0]));
        // y starts at zero, so the first step spends its half pass on Ax instead.
        if replace(&mut self.started, true) {
            f.adjoint(y, pull)
        } else {
            f.forward(x, ax)
        }
        tau.descend(x, pull);
        g.prox(x, tau);
        swap(ax, ax_bar);
        f.forward(x, ax);
        blend(-1.0, ax_bar, [(2.0, ax)]);
        sigma.ascend(y, ax_bar);
        f.prox_conjugate(y, sigma);
    }

    fn x(&self) -> &[f32] {
        &self.x
    }

    fn projection(&mut self) -> Option<&[f32]> {
        self.started.then(|| &self.ax[..self.data_len])
    }

    fn dual_into(&self, y: &mut [f32]) -> bool {
        y.copy_from_slice(&self.y[..self.data_len]);
        true
    }
}

fn build(setup: &Setup) -> Box<dyn Solver> {
    let data = setup.data();
    let (prior, g) = balance::split(setup, 20);
    let scale = prior.as_ref().map_or(1.0, |prior| inverse(prior.norm()) / inverse(data.norm()));
    let f = setup.stack(Some(data.clone()), scale, [prior]);
    let (tau, sigma) = balance::steps(setup, f.norm(), f.norm().powi(2));
    let [y, ax, ax_bar] = [(); 3].map(|()| setup.meter.zeros(f.len()));
    let data_len = data.len();
    let diagonals = Diagonals::new(setup, &[data], |_| 1.0, f.norm().powi(2));
    Box::new(Pdhg {
        f,
        g,
        tau,
        sigma,
        diagonals,
        x: setup.x0(),
        y,
        pull: setup.zeros(),
        ax,
        ax_bar,
        data_len,
        started: false,
    })
}
