//! `auto`: measures the problem, picks a method and its parameters, and says why.
//!
//! Every choice rests on a ratio of two measured quantities, so none changes with the units.

mod balanced;
mod guarded;

use super::prelude::*;
use super::{fista, lbfgs, proximal_gradient, spdhg, stochastic};
use crate::problem::{Model, Partition, Pattern};
use crate::solver::Settings;

pub(super) const AUTO: Algorithm = Algorithm {
    name: "auto",
    label: "Auto",
    family: Family::Automatic,
    summary: "Measures the problem, picks the method and its parameters, and says why.",
    rule: &[
        r"\Upsilon = L / L_{\max} \geq 4: \; \text{shuffled SPDHG}, \quad \sigma = 1.5 \sqrt{\mu / L_{\max}}, \quad \tau = 0.99 / (n \sigma L_{\max})",
        r"\text{otherwise restarted FISTA}",
    ],
    condition: "Any problem. μ is the mean curvature at first, and later the curvature along its own path.",
    memory: "That of the method it picks, and an image and a sinogram more.",
    source: "Built from this catalogue; the balancing follows Applegate et al. (2021)",
    needs: &[Need::SomeMethod],
    takes: &[],
    presets: &[],
    build,
};

/// Subsets save about √Υ in passes over an accelerated method. Below this Υ their extra prox calls cost more.
pub(crate) const WORTHWHILE: f64 = 4.0;
/// More subsets than this save few passes, and each costs a prox.
const MOST_SUBSETS: usize = 180;

/// Υ = L/L_max with n staggered subsets.
pub(crate) fn acceleration_factor(model: &Model, n: usize) -> f64 {
    let largest = model.largest_subset_norm(Partition::new(n, Pattern::Staggered, 0));
    if largest > 0.0 { (model.operator_norm() / largest).powi(2) } else { 1.0 }
}

/// The most subsets of nearly equal size that still raise Υ, and that Υ.
pub(crate) fn useful_subsets(model: &Model) -> (usize, f64) {
    let even = |most: usize| model.views().div_ceil(model.views().div_ceil(most.max(1)));
    let n = even(MOST_SUBSETS);
    let factor = acceleration_factor(model, n);
    if factor < WORTHWHILE || factor >= 0.25 * n as f64 {
        return (n, factor);
    }
    // Υ has levelled off, so fewer subsets do as well.
    let n = even((2.0 * factor) as usize);
    (n, acceleration_factor(model, n))
}

/// Iterations for a prox with step τ. The further it moves a pixel, relative to a typical one, the
/// further its effect must spread. With n subsets, the warm start has n calls a pass to do so.
fn prox_iterations(weight: f32, tau: f32, typical: f32, n: usize) -> usize {
    let (effort, least) = if n == 1 { (60.0, 10) } else { (20.0, 2) };
    ((effort * (weight * tau / typical).sqrt()) as usize).clamp(least, 200)
}

fn build(setup: &Setup) -> Box<dyn Solver> {
    let (model, objective) = (setup.model, setup.model.objective());
    let (prior, fidelity) = (objective.prior.active(), objective.fidelity);
    let say =
        |choice: &str, reason: &str| setup.meter.note(format!("Chose {choice}, because {reason}."));
    let start = |algorithm: Algorithm, settings| {
        algorithm.start(model, &settings, setup.seed, &setup.meter, setup.start)
    };
    let mut settings = Settings::default();

    if !model.has_objective() && fidelity != Fidelity::Absolute {
        say("proximal gradient", "a denoiser has no objective to accelerate or to check");
        return start(proximal_gradient::PGD, settings);
    }
    let (n, factor) = useful_subsets(model);
    let stochastic =
        factor >= WORTHWHILE && fidelity != Fidelity::Amplitude && model.has_objective();
    let measured = format!("{n} subsets give Υ = {factor:.1}");
    if prior == Regulariser::RelativeDifference {
        if !(stochastic && fidelity == Fidelity::Kl) {
            say("L-BFGS", "the regulariser is smooth and has no prox");
            return start(lbfgs::LBFGS, settings);
        }
        say(
            "the PETRIC recipe, preconditioned SVRG",
            &format!("the regulariser has no prox and {measured}"),
        );
        return Box::new(guarded::Guarded::new(setup, stochastic::PETRIC, lbfgs::LBFGS));
    }
    if stochastic || fidelity == Fidelity::Absolute {
        match stochastic {
            true => say("shuffled SPDHG with self-balancing steps", &measured),
            false => say(
                "PDHG with self-balancing steps",
                &format!("the fidelity has no gradient and {measured} only"),
            ),
        }
        settings.put(SUBSETS, if stochastic { n } else { 1 });
        settings.put(SAMPLING, "shuffle");
        settings.put(GAMMA, 1.0);
        if fidelity == Fidelity::Kl {
            settings.put(PRECONDITIONER, "diagonal");
        }
        let inner = Setup::new(model, settings, setup.seed, &setup.meter, setup.start);
        return Box::new(balanced::Balanced::new(&inner, spdhg::Spdhg::new(&inner)));
    }
    let reason = if fidelity == Fidelity::Amplitude {
        "the problem is not convex".to_owned()
    } else {
        format!("{measured} only")
    };
    say("FISTA with adaptive restart", &reason);
    let tau = inverse(setup.data().lipschitz());
    settings.put(RESTART, true);
    settings.put(BACKTRACKING, model.misfit().curvatures().is_some());
    // The typical pixel takes one projection.
    setup.data().count();
    settings.put(
        PROX_ITERATIONS,
        prox_iterations(objective.prior.weight, tau, model.typical_value(), 1),
    );
    start(fista::FISTA, settings)
}
