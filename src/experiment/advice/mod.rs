//! The advisor: whether subsets will pay on this problem and this device, and what weight to use.
//!
//! ```
//! use sinoptic::experiment::advice::advise;
//! use sinoptic::experiment::{Experiment, Workbench};
//!
//! // Rows of a noisy image say nothing about each other, so subsets gain nothing.
//! let denoising = Workbench::default().prepare(&Experiment::builtin("denoise")?, &())?;
//! assert_eq!(advise(&denoising).subsets, None);
//! # Ok::<(), sinoptic::Error>(())
//! ```

mod weight;

use std::sync::Arc;

use serde::{Deserialize, Serialize};
use web_time::Instant;

pub use weight::{WeightAdvice, WeightTrial, propose_weight};

use super::{Problem, Run, RunSpec};
use crate::function::Fidelity;
use crate::problem::{Composite, Meter, Model};
use crate::solver::{WORTHWHILE, acceleration_factor, useful_subsets};

/// What [`advise`] found.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Advice {
    /// (n, Υ): the acceleration factor L/L_max against the number of staggered subsets.
    pub factors: Vec<(usize, f64)>,
    /// The measured cost of one full gradient.
    pub gradient_seconds: f64,
    /// The measured cost of one prox, with five inner iterations if it has no formula.
    pub prox_seconds: f64,
    /// The bytes of the main methods that fit the problem, by label.
    pub memory: Vec<(String, usize)>,
    /// How many subsets to use, or `None` if a deterministic method is better.
    pub subsets: Option<usize>,
    /// The verdict and its reasons, in a few sentences.
    pub recommendation: String,
}

/// Measures the problem. It takes as long as some tens of data passes.
pub fn advise(problem: &Arc<Problem>) -> Advice {
    let model = &problem.model;
    let (most, best) = useful_subsets(model);
    let mut counts: Vec<usize> =
        [1, 2, 4, 8, 15, 30, 60, 120, most].into_iter().filter(|&n| n <= model.views()).collect();
    counts.sort_unstable();
    counts.dedup();
    let factors: Vec<_> = counts.into_iter().map(|n| (n, acceleration_factor(model, n))).collect();
    let (gradient_seconds, prox_seconds) = costs(model);

    // Subsets cut the passes by about √Υ, and each adds a prox to every pass.
    let time =
        |&(n, factor): &(usize, f64)| (gradient_seconds + n as f64 * prox_seconds) / factor.sqrt();
    let worthwhile = factors.iter().filter(|(_, factor)| *factor >= WORTHWHILE);
    let choice = worthwhile.min_by(|a, b| time(a).total_cmp(&time(b))).copied();
    let recommendation = match choice {
        Some((n, factor)) => format!(
            "Yes, use a stochastic method. With {n} subsets Υ = {factor:.1}, so a pass over them can gain up to that many \
             times what a full gradient does. On this device the prox then takes {:.0} % of a pass. \
             Try `auto`, or `spdhg` with {n} shuffled subsets.",
            100.0 * n as f64 * prox_seconds
                / (gradient_seconds + n as f64 * prox_seconds).max(f64::MIN_POSITIVE),
        ),
        None => format!(
            "No, a stochastic method will not pay. Even with {most} subsets Υ is only {best:.1}: the subsets say too little \
             about each other, so they add prox calls and save few passes. Try `auto`, or `{}`.",
            if model.objective().fidelity == Fidelity::Absolute { "pdhg" } else { "fista" },
        ),
    };
    let memory = memory(problem, choice.map_or(most.min(8), |(n, _)| n));
    Advice {
        factors,
        gradient_seconds,
        prox_seconds,
        memory,
        subsets: choice.map(|(n, _)| n),
        recommendation,
    }
}

/// The seconds of a gradient and of a prox.
fn costs(model: &Model) -> (f64, f64) {
    let data = model.data_term(&Meter::default());
    let (mut x, mut room) = (vec![model.typical_value(); model.unknowns()], vec![0.0; data.len()]);
    let mut gradient = x.clone();
    let gradient_seconds =
        least_seconds(|| data.backproject(data.residual(&x, &mut room), &mut gradient));
    let mut prox = model.prox(model.objective().bounds, 5);
    let tau = data.norm().powi(-2).min(1e30) as f32;
    let prox_seconds = least_seconds(|| {
        crate::vector::set(&mut x, [(-tau, &gradient)]);
        prox.apply(&mut x, tau.into());
    });
    (gradient_seconds, prox_seconds)
}

/// The best of three timings, each long enough for a browser's coarse clock.
fn least_seconds(mut work: impl FnMut()) -> f64 {
    let timing = |_| {
        let (began, mut calls) = (Instant::now(), 0.0);
        while began.elapsed().as_secs_f64() < 0.01 {
            work();
            calls += 1.0;
        }
        began.elapsed().as_secs_f64() / f64::max(calls, 1.0)
    };
    (0..3).map(timing).fold(f64::INFINITY, f64::min)
}

fn memory(problem: &Arc<Problem>, subsets: usize) -> Vec<(String, usize)> {
    let bytes = |name: &str| {
        let mut spec = RunSpec::new(name);
        spec.settings.set("subsets", subsets).ok()?;
        Some(Run::new(problem, &spec).ok()?.memory_bytes())
    };
    let names = ["auto", "pgd", "fista", "pdhg", "admm", "lbfgs", "sgd", "saga", "svrg", "spdhg"];
    let label = |name| {
        crate::solver::Algorithm::find(name).map_or(name, |algorithm| algorithm.label).to_owned()
    };
    let mut rows: Vec<_> =
        names.into_iter().filter_map(|name| Some((label(name), bytes(name)?))).collect();
    // The standard table may be too large to allocate just for a look.
    let table = size_of::<f32>().saturating_mul(subsets).saturating_mul(problem.model.unknowns());
    let residuals = size_of::<f32>() * problem.data.len();
    rows.extend(
        bytes("saga").map(|low| {
            ("SAGA, standard table".to_owned(), (low - residuals).saturating_add(table))
        }),
    );
    rows
}
