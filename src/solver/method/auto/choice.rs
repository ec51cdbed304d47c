//! Which method `auto` picks. It asks only what the terms offer, so it serves users' terms too.

use super::balanced::Balanced;
use super::guarded::Guarded;
use super::measures::{WORTHWHILE, prox_iterations, useful_subsets};
use crate::solver::method::fista::FISTA;
use crate::solver::method::lbfgs::LBFGS;
use crate::solver::method::prelude::*;
use crate::solver::method::proximal_gradient::PGD;
use crate::solver::method::spdhg::Spdhg;
use crate::solver::method::stochastic::PETRIC;
use crate::solver::part::balance::GAMMA;
use crate::solver::part::momentum::{BACKTRACKING, RESTART};
use crate::solver::settings::Settings;

pub(crate) const AUTO: Algorithm = Algorithm::new("auto", "Auto", Family::Automatic, build)
.summary("Measures the problem, picks the method and its parameters, and says why.")
.rule(&[r"\Upsilon = L / L_{\max} \geq 4: \; \text{shuffled SPDHG}, \quad \sigma = 1.5 \sqrt{\mu / L_{\max}}, \quad \tau = 0.99 / (n \sigma L_{\max})", r"\text{otherwise restarted FISTA}"])
.condition("Any problem. μ is the mean curvature at first, and later the curvature along its own path.")
.memory("That of the method it picks, and an image and a sinogram more.")
.source("Built from this catalogue; the balancing follows Applegate et al. (2021)")
.needs(&[Need::SomeMethod]);

fn build(setup: &Setup) -> Built {
    let (model, fidelity) = (setup.model, setup.model.objective().fidelity);
    let (data, priors) = (&model.fidelity, model.outline().regularisers());
    let say = |choice: &str, reason: &str| {
        setup.meter.explain(format!("Chose {choice}, because {reason}."))
    };

    if !model.has_objective() && data.is_smooth() {
        say("proximal gradient", "a denoiser has no objective to accelerate or to check");
        return start(setup, PGD, &Settings::default());
    }
    let (n, factor) = useful_subsets(model)?;
    let stochastic = factor >= WORTHWHILE && data.is_proximable() && model.has_objective();
    let measured = format!("{n} subsets give Υ = {factor:.1}");
    if !priors.proximable && priors.smooth {
        if !(stochastic && fidelity == Fidelity::Kl && model.objective().bounds.lower >= 0.0) {
            say("L-BFGS", "the regulariser is smooth and has no prox");
            return start(setup, LBFGS, &Settings::default());
        }
        let reason = format!("the regulariser has no prox and {measured}");
        say("the PETRIC recipe, preconditioned SVRG", &reason);
        return Ok(Box::new(Guarded::new(setup, PETRIC, LBFGS)?));
    }
    if stochastic && priors.proximable {
        say("shuffled SPDHG with self-balancing steps", &measured);
        return self_balancing(setup, n);
    }
    if !data.is_smooth() {
        let reason = format!("the fidelity has no gradient and {measured} only");
        say("PDHG with self-balancing steps", &reason);
        return self_balancing(setup, 1);
    }
    let reason = match fidelity {
        Fidelity::Amplitude => "the problem is not convex".to_owned(),
        _ if !(data.is_proximable() && priors.proximable) => "a term has no prox".to_owned(),
        _ => format!("{measured} only"),
    };
    say("FISTA with adaptive restart", &reason);
    restarted_fista(setup)
}

fn start(setup: &Setup, algorithm: Algorithm, settings: &Settings) -> Built {
    algorithm.start(setup.model, settings, setup.seed, &setup.meter, setup.start)
}

fn self_balancing(setup: &Setup, n: usize) -> Built {
    let mut settings = Settings::default();
    settings.put(SUBSETS, n);
    settings.put(SAMPLING, "shuffle");
    settings.put(GAMMA, 1.0);
    if setup.model.objective().fidelity == Fidelity::Kl {
        settings.put(PRECONDITIONER, "diagonal");
    }
    let inner = Setup::new(setup.model, settings, setup.seed, &setup.meter, setup.start);
    Ok(Box::new(Balanced::new(&inner, Spdhg::new(&inner)?)))
}

fn restarted_fista(setup: &Setup) -> Built {
    let (model, data, mut settings) = (setup.model, setup.data(), Settings::default());
    settings.put(RESTART, true);
    settings.put(BACKTRACKING, model.has_local_curvature()?);
    // The typical pixel takes one projection.
    data.a.count();
    let tau = inverse(data.lipschitz()?);
    settings.put(PROX_ITERATIONS, prox_iterations(model, tau, model.typical_value()?, 1));
    setup.meter.quietly(|| start(setup, FISTA, &settings))
}
