//! The alternating direction method of multipliers, for f(z) + g(x) with Ax = z.

use super::part::balance::{self, RHO};
use super::prelude::*;

pub(super) const ADMM: Algorithm = Algorithm {
    name: "admm",
    label: "ADMM",
    family: Family::Splitting,
    summary: "Splits the hard term off behind a constraint, and solves a linear system in each step by CG.",
    rule: &[
        r"z^{k+1} = \operatorname{prox}_{f/\tau}(A x^k + y^k/\tau)",
        r"x^{k+1} = \operatorname{argmin}_x\; g(x) + \tfrac{\tau}{2} \| A x - z^{k+1} + y^k/\tau \|^2",
        r"y^{k+1} = y^k + \tau (A x^{k+1} - z^{k+1})",
    ],
    condition: "Any τ > 0. Least squares is g, and A holds the regulariser and the bounds; another fidelity joins A.",
    memory: "Several images, and several copies of Ax.",
    source: "Glowinski and Marroco (1975); Gabay and Mercier (1976)",
    needs: &[Need::ConvexData, Need::Prox, Need::Objective],
    takes: &[STEPPED, &[INNER_ITERATIONS]],
    presets: &[],
    build: exact,
};

pub(super) const LINEARISED_ADMM: Algorithm = Algorithm {
    name: "linearised-admm",
    label: "Linearised ADMM",
    summary: "ADMM with one proximal gradient step in place of the linear system.",
    rule: &[
        ADMM.rule[0],
        r"x^{k+1} = \operatorname{prox}_{\mu g}(x^k - \mu \tau A^\top (A x^k - z^{k+1} + y^k/\tau))",
        ADMM.rule[2],
    ],
    condition: "μτ‖A‖² < 1, with the data term in f. μ follows from the penalty τ.",
    memory: "A few images and sinograms.",
    source: "Zhang, Burger and Osher (2011)",
    needs: &[Need::ConvexData, Need::Prox],
    takes: &[STEPPED, &[PROX_ITERATIONS]],
    build: linearised,
    ..ADMM
};

struct Admm {
    f: Stack,
    update: Update,
    tau: f32,
    x: Vec<f32>,
    y: Vec<f32>,
    z: Vec<f32>,
    ax: Vec<f32>,
    /// τ(Ax − z) + y
    u: Vec<f32>,
    spare: Vec<f32>,
    started: bool,
}

/// How the x-subproblem is solved.
enum Update {
    /// g is least squares, or zero.
    Linear {
        g: Option<DataTerm>,
        cg: ConjugateGradient,
        iterations: usize,
        room: Vec<f32>,
    },
    Linearised {
        g: Proximal,
        mu: f32,
    },
}

impl Solver for Admm {
    fn step(&mut self) {
        if !replace(&mut self.started, true) {
            self.f.forward(&self.x, &mut self.ax);
        }
        let tau = self.tau;
        // z = prox of f/τ at Ax + y/τ, by Moreau's identity.
        set(&mut self.u, [(1.0, &self.y), (tau, &self.ax)]);
        self.f.prox_conjugate(&mut self.u, tau.into());
        set(&mut self.z, [(1.0, &self.ax), (tau.recip(), &self.y), (-tau.recip(), &self.u)]);
        self.minimise_over_x();
        self.f.forward(&self.x, &mut self.ax);
        add(&mut self.y, [(tau, &self.ax), (-tau, &self.z)]);
    }

    fn x(&self) -> &[f32] {
        &self.x
    }

    fn projection(&mut self) -> Option<&[f32]> {
        (self.started && matches!(self.update, Update::Linearised { .. })).then_some(&self.ax)
    }

    fn dual_into(&self, y: &mut [f32]) -> bool {
        let data_is_in_f = !matches!(self.update, Update::Linear { g: Some(_), .. });
        data_is_in_f.then(|| y.copy_from_slice(&self.u[..y.len()])).is_some()
    }
}

impl Admm {
    fn minimise_over_x(&mut self) {
        let Self { f, update, tau, x, ax, u, spare, .. } = self;
        f.adjoint(u, spare);
        match update {
            Update::Linearised { g, mu } => {
                add(x, [(-*mu, spare)]);
                g.prox(x, *mu);
            }
            Update::Linear { g, cg, iterations, room } => {
                cg.residual.fill(0.0);
                g.as_ref().inspect(|g| g.backproject(g.residual(x, room), &mut cg.residual));
                blend(-1.0, &mut cg.residual, [(-1.0, spare)]);
                cg.improve(x, *iterations, |p, out| {
                    f.forward(p, ax);
                    f.adjoint(ax, out);
                    scale(out, *tau);
                    if let Some(g) = g {
                        g.project(p, room);
                        g.backproject(room, spare);
                        add(out, [(1.0, spare)]);
                    }
                });
            }
        }
    }

    fn boxed(setup: &Setup, f: Stack, update: Update, tau: f32) -> Box<dyn Solver> {
        let [y, z, ax, u] = [(); 4].map(|()| setup.meter.zeros(f.len()));
        Box::new(Self {
            f,
            update,
            tau,
            x: setup.x0(),
            y,
            z,
            ax,
            u,
            spare: setup.zeros(),
            started: false,
        })
    }
}

fn exact(setup: &Setup) -> Box<dyn Solver> {
    // A penalty near the mean eigenvalue of KᵀK weighs the two halves of the linear system alike.
    let mean = inverse(setup.model.mean_eigenvalue()).recip();
    let (data, others) = (setup.data(), [setup.prior_term(), setup.bounds_term()]);
    let (f, g, tau) = match setup.model.objective().fidelity {
        Fidelity::LeastSquares => (setup.stack(None, 1.0, others), Some(data), mean),
        _ => (
            setup.stack(Some(data), mean.sqrt(), others),
            None,
            balance::curvature(setup.model) as f32,
        ),
    };
    let (cg, room) =
        (setup.conjugate_gradient(), setup.meter.zeros(g.as_ref().map_or(0, Composite::len)));
    Admm::boxed(
        setup,
        f,
        Update::Linear { g, cg, iterations: setup.count(INNER_ITERATIONS, 5), room },
        setup.step(tau),
    )
}

fn linearised(setup: &Setup) -> Box<dyn Solver> {
    let f = setup.stack(Some(setup.data()), 1.0, []);
    let tau = setup.step(inverse(f.norm() / balance::gamma(setup, f.norm())));
    let mu = inverse(f64::from(tau) * f.norm().powi(2) / RHO);
    Admm::boxed(setup, f, Update::Linearised { g: setup.prior_and_bounds(20), mu }, tau)
}
