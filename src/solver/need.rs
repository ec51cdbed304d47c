//! What an algorithm needs of a problem, and why it refuses one.

use super::Settings;
use super::estimator::{Estimate, Storage};
use super::method::Split;
use super::parameter::{
    BACKTRACKING, ESTIMATOR, PRECONDITIONER, SPLIT, STEP_RULE, STORAGE, SUBSETS,
};
use super::preconditioner::Preconditioner;
use super::steps::Rule;
use crate::error::first_fault;
use crate::function::{Bounds, Fidelity, Regulariser};
use crate::problem::Outline;
use crate::{Error, Result};

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Need {
    /// The fidelity has a gradient, or the regulariser a prox.
    SomeMethod,
    SmoothData,
    ConvexData,
    LeastSquares,
    Kl,
    NoPrior,
    QuadraticPrior,
    SmoothPrior,
    /// Smooth, or L1, which is linear on positive images.
    SmoothPriorOnPositives,
    PixelwisePrior,
    L1,
    /// The regulariser has a prox, or a denoiser stands in for one.
    Prox,
    /// The regulariser is a function, not a denoiser.
    Objective,
    NoBounds,
    /// The bounds are x ≥ 0 or tighter.
    Nonnegative,
    /// The bounds, if any, say no more than x ≥ 0.
    AtMostNonnegative,
    NonnegativeOperator,
    Tomography,
    /// It keeps an image for each subset.
    ImagePerSubset,
}

/// A table of images may hold this many values: 1 GiB, which a browser tab can still allocate.
const MAX_TABLE: u64 = 1 << 28;

impl Need {
    /// What is lacking, if anything.
    pub fn unmet(self, outline: &Outline, subsets: usize) -> Option<&'static str> {
        let (fidelity, bounds) = (outline.objective.fidelity, outline.objective.bounds);
        let prior = outline.objective.prior.active();
        let (met, lack) = match self {
            Self::SomeMethod => (
                fidelity != Fidelity::Absolute || prior != Regulariser::RelativeDifference,
                "a fidelity with a gradient, or a regulariser with a prox",
            ),
            Self::SmoothData => (fidelity != Fidelity::Absolute, "a fidelity with a gradient"),
            Self::ConvexData => (fidelity != Fidelity::Amplitude, "a convex fidelity"),
            Self::LeastSquares => {
                (fidelity == Fidelity::LeastSquares, "the least-squares fidelity")
            }
            Self::Kl => (fidelity == Fidelity::Kl, "the KL fidelity"),
            Self::NoPrior => (prior == Regulariser::None, "a problem with no regulariser"),
            Self::QuadraticPrior => (prior.is_quadratic(), "a quadratic regulariser, or none"),
            Self::SmoothPrior => (prior.is_smooth(), "a smooth regulariser, or none"),
            Self::SmoothPriorOnPositives => {
                (prior.is_smooth() || prior == Regulariser::L1, "a smooth regulariser, L1 or none")
            }
            Self::PixelwisePrior => (
                prior.is_separable() || prior.is_smooth(),
                "a regulariser that is smooth or acts pixel by pixel",
            ),
            Self::L1 => (prior == Regulariser::L1, "the L1 regulariser"),
            Self::Prox => (prior != Regulariser::RelativeDifference, "a regulariser with a prox"),
            Self::Objective => (
                prior != Regulariser::NonLocalMeans,
                "a regulariser that is a function, not a denoiser",
            ),
            Self::NoBounds => (bounds == Bounds::NONE, "a problem with no bounds"),
            Self::Nonnegative => {
                (bounds.lower >= 0.0 && bounds.upper > 0.0, "`lower` to be 0 or more")
            }
            Self::AtMostNonnegative => (
                [Bounds::NONE, Bounds::NONNEGATIVE].contains(&bounds),
                "no bound other than `lower = 0`",
            ),
            Self::NonnegativeOperator => {
                (outline.nonnegative, "an operator with no negative entry")
            }
            Self::Tomography => (outline.tomographic, "a CT scanner"),
            Self::ImagePerSubset => (
                subsets as u64 * outline.grid.values() as u64 <= MAX_TABLE,
                "fewer subsets, to keep an image for each within 1 GiB",
            ),
        };
        (!met).then_some(lack)
    }
}

/// What a run's settings need, beyond the algorithm's own needs, each with the setting that asks it.
pub(super) fn of_settings(settings: &Settings) -> impl Iterator<Item = (&'static str, Need)> {
    let preconditioner = settings.choice(PRECONDITIONER).unwrap_or(Preconditioner::None);
    let dualised = settings.choice(SPLIT) == Some(Split::Dual);
    let searches =
        settings.choice(STEP_RULE).is_some_and(Rule::searches) || settings.flag(BACKTRACKING);
    let needs = [
        (preconditioner != Preconditioner::None, "a preconditioner", Need::NonnegativeOperator),
        (preconditioner == Preconditioner::Em, "the EM preconditioner", Need::Kl),
        (preconditioner == Preconditioner::Em, "the EM preconditioner", Need::Nonnegative),
        (dualised, "`split = \"dual\"`", Need::Objective),
        (searches, "a line search", Need::Objective),
        (
            settings.choice(STORAGE) == Some(Storage::Gradients),
            "a table of gradients",
            Need::ImagePerSubset,
        ),
    ];
    needs.into_iter().filter(|need| need.0).map(|(_, setting, need)| (setting, need))
}

/// Refuses settings that contradict each other or the number of views.
pub(super) fn check_settings(
    settings: &Settings,
    outline: &Outline,
    steps_per_pixel: bool,
) -> Result<()> {
    if let Some((subsets, views)) =
        settings.number(SUBSETS).zip(outline.views).filter(|&(n, views)| n > views as f64)
    {
        let cause = format!("there are {subsets} subsets but only {views} views");
        return Err(Error::new(cause, format!("Choose from 1 to {views} subsets")));
    }
    let estimator = settings.choice(ESTIMATOR).unwrap_or(Estimate::Full);
    let rule = settings.choice(STEP_RULE).unwrap_or(Rule::Constant);
    let preconditioner = settings.choice(PRECONDITIONER).unwrap_or(Preconditioner::None);
    let (searches, preconditioned) =
        (rule.searches() || settings.flag(BACKTRACKING), preconditioner != Preconditioner::None);
    first_fault([
        (
            searches && estimator != Estimate::Full,
            "a line search needs the full gradient",
            "Use a constant step, or `estimator = \"full\"`",
        ),
        (
            preconditioned && (searches || rule.is_adaptive()),
            "this step rule does not take a preconditioner",
            "Leave one of them out",
        ),
        (
            preconditioned && settings.choice(SPLIT) == Some(Split::Dual),
            "the regulariser's dual block does not take a preconditioner",
            "Use `split = \"prox\"`",
        ),
        (
            !steps_per_pixel
                && (rule.searches() || rule.is_adaptive() || preconditioner == Preconditioner::Em),
            "line searches, adaptive steps and the EM preconditioner belong to proximal gradient",
            "Use `pgd` with any estimator, or leave the setting out",
        ),
        (
            settings.choice(STORAGE) == Some(Storage::Snapshot)
                && matches!(estimator, Estimate::Sag | Estimate::Saga),
            "SAG and SAGA have no snapshot",
            "Store `residuals` or `gradients`",
        ),
    ])
}
