//! Every parameter that an algorithm can take, described once.

use super::estimator::{Estimate, Storage};
use super::method::{Momentum, Sketching, Split};
use super::preconditioner::Preconditioner;
use super::sampler::Sampling;
use super::steps::Rule;
use crate::operator::Filter;
use crate::problem::Pattern;
use crate::{Choice, Error, Kind, Result};

/// A key of a `[[run]]` table.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Parameter {
    /// Its spelling in the experiment file.
    pub key: &'static str,
    /// Its title beside a control.
    pub label: &'static str,
    /// One line on what it does.
    pub help: &'static str,
    /// Its usual default, in words. An algorithm may preset another.
    pub default: &'static str,
    /// The values that it takes.
    pub kind: Kind,
}

impl Parameter {
    /// Every parameter of every algorithm.
    pub(crate) fn all() -> &'static [Self] {
        ALL
    }

    /// Finds a parameter by its key.
    pub(crate) fn find(key: &str) -> Result<&'static Self> {
        let keys = ALL.iter().map(|parameter| parameter.key);
        ALL.iter()
            .find(|parameter| parameter.key == key)
            .ok_or_else(|| Error::unknown("key", key, keys))
    }
}

const STEP_SIZE: Kind = Kind::Number(1e-30, 1e30);

macro_rules! parameters {
    ($($name:ident = $key:literal, $label:literal, $kind:expr, $default:literal, $help:literal;)+) => {
        $(pub(crate) const $name: &Parameter =
            &Parameter { key: $key, label: $label, help: $help, default: $default, kind: $kind };)+
        pub(super) static ALL: &[Parameter] = &[$(*$name),+];
    };
}

parameters! {
    SUBSETS = "subsets", "Subsets", Kind::Count(1, 1 << 20), "a quarter of the views, from 8 to 60",
        "How many parts the views are split into. One step reads one part.";
    ESTIMATOR = "estimator", "Estimator", Kind::Choice(Estimate::ALTERNATIVES), "full",
        "How the gradient is estimated from subsets.";
    SAMPLING = "sampling", "Sampling", Kind::Choice(Sampling::ALTERNATIVES), "uniform",
        "The order in which subsets are used.";
    PARTITION = "partition", "Partition", Kind::Choice(Pattern::ALTERNATIVES), "staggered",
        "Which views go together in a subset.";
    STORAGE = "storage", "Storage", Kind::Choice(Storage::ALTERNATIVES), "residuals",
        "What is remembered of each subset's gradient. The iterates are the same.";
    INNER_LOOP = "inner_loop", "Inner loop", Kind::Count(1, 1 << 24), "twice the subsets",
        "Steps between full gradients, for SVRG, SARAH and SPIDER. Loopless SVRG takes it as a mean.";
    GROWTH = "growth", "Batch growth", Kind::Number(1.0, 10.0), "1.3",
        "The factor by which a growing batch grows in each pass.";
    WARM_START = "warm_start", "Warm start", Kind::Number(0.0, 1e4), "0",
        "Passes of plain SGD before the estimator takes over.";
    STEP_SCALE = "step_scale", "Step, relative", Kind::Number(1e-6, 1e3), "1",
        "The step as a multiple of the theory's.";
    STEP = "step", "Step τ", STEP_SIZE, "the theory's",
        "The step itself, in place of the theory's. For ADMM, the penalty.";
    DUAL_STEP = "dual_step", "Dual step σ", STEP_SIZE, "the largest that τ allows",
        "The step of the dual variable.";
    GAMMA = "gamma", "Balance γ", Kind::Number(1e-20, 1e20), "1 for least squares, else 1 over a typical pixel",
        "Multiplies σ and divides τ, so that their product stays.";
    STEP_RULE = "step_rule", "Step rule", Kind::Choice(Rule::ALTERNATIVES), "constant; linear-decay for SGD, unless `step` is given",
        "How the step changes from one iteration to the next.";
    DECAY = "decay", "Decay", Kind::Number(0.0, 1e3), "0.01",
        "c in the decaying step rules.";
    PRECONDITIONER = "preconditioner", "Preconditioner", Kind::Choice(Preconditioner::ALTERNATIVES), "none",
        "Gives each pixel its own step.";
    SPLIT = "split", "Regulariser", Kind::Choice(Split::ALTERNATIVES), "prox",
        "Whether the regulariser is used through its prox or has a dual variable of its own.";
    PROX_ITERATIONS = "prox_iterations", "Prox iterations", Kind::Count(1, 10_000), "20; with subsets 2 to 5, or 10 for SPDHG",
        "Warm-started iterations of a prox that has no formula, such as TV's.";
    MOMENTUM = "momentum", "Momentum", Kind::Choice(Momentum::ALTERNATIVES), "beck-teboulle",
        "The sequence that sets FISTA's momentum.";
    RESTART = "restart", "Adaptive restart", Kind::Flag, "false",
        "Drops the momentum whenever it points uphill.";
    BACKTRACKING = "backtracking", "Backtracking", Kind::Flag, "false",
        "Starts with a long step and halves it until the descent lemma holds.";
    INERTIA = "inertia", "Inertia", Kind::Number(0.0, 0.999999), "0.9 with the full gradient, else 0.5",
        "The share of the last move that the heavy ball repeats.";
    STRONG_CONVEXITY = "strong_convexity", "Strong convexity μ", Kind::Number(0.0, 1e30), "estimated from the problem",
        "A lower bound on the curvature.";
    INNER_ITERATIONS = "inner_iterations", "Inner iterations", Kind::Count(1, 1000), "from 3 to 15, by algorithm",
        "Iterations spent on each subproblem.";
    BLOCKS = "blocks", "Blocks", Kind::Count(1, 1024), "4",
        "How many interleaved blocks the pixels are split into.";
    PROBABILITY = "probability", "Prox probability", Kind::Number(1e-4, 1.0), "0.2; 0.5 for RandProx",
        "The chance that a step calls the prox.";
    HISTORY = "history", "History", Kind::Count(1, 32), "8",
        "How many pairs of moves and gradient changes L-BFGS keeps.";
    SKETCH = "sketch", "Sketch", Kind::Choice(Sketching::ALTERNATIVES), "subsample",
        "How the data is compressed, by the factor `subsets`.";
    FILTER = "filter", "Filter", Kind::Choice(Filter::ALTERNATIVES), "ram-lak",
        "The window that softens the ramp filter.";
    DISCREPANCY = "discrepancy", "Discrepancy stop", Kind::Number(0.1, 100.0), "never",
        "Ends the run once the misfit falls to this multiple of the noise.";
}

/// The parameters of any method that reads subsets.
pub(super) const SAMPLED: &[&Parameter] = &[SUBSETS, SAMPLING, PARTITION];
/// The parameters of any method that takes a gradient, and so any estimator.
pub(super) const ESTIMATED: &[&Parameter] =
    &[SUBSETS, ESTIMATOR, SAMPLING, PARTITION, STORAGE, INNER_LOOP, GROWTH, WARM_START];
pub(super) const STEPPED: &[&Parameter] = &[STEP_SCALE, STEP];
