//! Why an algorithm refuses a problem, or settings that contradict each other.

use super::algorithm::Algorithm;
use super::catalogue::catalogue;
use super::estimator::{ESTIMATOR, STORAGE, Storage, estimator_of};
use super::need::{Facts, Need};
use super::parameter::SUBSETS;
use super::part::balance::{SPLIT, Split};
use super::part::curvature::{HISTORY, USUAL_HISTORY};
use super::part::momentum::BACKTRACKING;
use super::part::preconditioner::{PRECONDITIONER, Preconditioner};
use super::part::steps::{Rule, STEP_RULE};
use super::settings::Settings;
use crate::error::{Error, Result, first_fault};
use crate::problem::Outline;

impl Algorithm {
    /// Refuses a problem that it cannot solve, with the reason and the algorithms that can.
    pub fn check(&self, outline: &Outline, settings: &Settings) -> Result<()> {
        let facts = Facts::of(outline);
        if let Some(lack) = self.lacks(&facts, settings) {
            let fits = |other: &&Self| {
                other.name != "script" && other.lacks(&facts, &Settings::default()).is_none()
            };
            let names: Vec<_> = catalogue().iter().filter(fits).map(|other| other.name).collect();
            let remedy = match names.is_empty() {
                true => {
                    "No algorithm fits this fidelity and regulariser together: change one of them"
                        .to_owned()
                }
                false => format!("These fit the problem: {}", names.join(", ")),
            };
            return Err(Error::new(lack, remedy));
        }
        let mut resolved = self.resolve(settings, outline.views);
        settings.read(SUBSETS).inspect(|&subsets| resolved.put(SUBSETS, subsets));
        let steps_per_pixel = [ESTIMATOR.key, PRECONDITIONER.key, STEP_RULE.key]
            .iter()
            .all(|key| self.takes_key(key));
        check_settings(&resolved, outline, steps_per_pixel)
    }

    /// The images that these settings make it keep: in its history, and in a table for its subsets.
    pub(crate) fn kept_images(&self, settings: &Settings, views: Option<usize>) -> (usize, usize) {
        let settings = self.resolve(settings, views);
        let pairs =
            self.takes_key(HISTORY.key).then(|| settings.read(HISTORY).unwrap_or(USUAL_HISTORY));
        let mut needs =
            self.needs.iter().copied().chain(of_settings(&settings).map(|(_, need)| need));
        let table =
            settings.read(SUBSETS).filter(|_| needs.any(|need| need == Need::ImagePerSubset));
        (2 * pairs.unwrap_or(0), table.unwrap_or(0))
    }

    /// The first need that the problem does not meet.
    fn lacks(&self, facts: &Facts, settings: &Settings) -> Option<String> {
        let settings = self.resolve(settings, facts.outline.views);
        let subsets = settings.read(SUBSETS).unwrap_or(1);
        let own = self.needs.iter().find_map(|need| need.unmet(facts, subsets));
        own.map(|lack| format!("{} needs {lack}", self.label)).or_else(|| {
            of_settings(&settings).find_map(|(setting, need)| {
                need.unmet(facts, subsets)
                    .map(|lack| format!("{} with {setting} needs {lack}", self.label))
            })
        })
    }
}

/// What a run's settings need, beyond the algorithm's own needs, each with the setting that asks it.
fn of_settings(settings: &Settings) -> impl Iterator<Item = (&'static str, Need)> {
    let preconditioner = settings.read(PRECONDITIONER).unwrap_or(Preconditioner::None);
    let dualised = settings.read(SPLIT) == Some(Split::Dual);
    let searches = settings.read(STEP_RULE).is_some_and(Rule::searches)
        || settings.read(BACKTRACKING) == Some(true);
    let needs = [
        (preconditioner != Preconditioner::None, "a preconditioner", Need::NonnegativeOperator),
        (preconditioner == Preconditioner::Em, "the EM preconditioner", Need::Kl),
        (preconditioner == Preconditioner::Em, "the EM preconditioner", Need::Nonnegative),
        (dualised, "`split = \"dual\"`", Need::Objective),
        (searches, "a line search", Need::Objective),
        (
            settings.read(STORAGE) == Some(Storage::Gradients),
            "a table of gradients",
            Need::ImagePerSubset,
        ),
    ];
    needs.into_iter().filter(|need| need.0).map(|(_, setting, need)| (setting, need))
}

/// Refuses settings that contradict each other or the number of views.
fn check_settings(settings: &Settings, outline: &Outline, steps_per_pixel: bool) -> Result<()> {
    if let Some((subsets, views)) =
        settings.read(SUBSETS).zip(outline.views).filter(|&(n, views)| n > views)
    {
        let cause = format!("there are {subsets} subsets but only {views} views");
        return Err(Error::new(cause, format!("Choose from 1 to {views} subsets")));
    }
    let estimator = estimator_of(settings);
    let rule = settings.read(STEP_RULE).unwrap_or(Rule::Constant);
    let preconditioner = settings.read(PRECONDITIONER).unwrap_or(Preconditioner::None);
    let (searches, preconditioned) = (
        rule.searches() || settings.read(BACKTRACKING) == Some(true),
        preconditioner != Preconditioner::None,
    );
    first_fault([
        (
            searches && estimator.is_some(),
            "a line search needs the full gradient",
            "Use a constant step, or `estimator = \"full\"`",
        ),
        (
            preconditioned && (searches || rule.is_adaptive()),
            "this step rule does not take a preconditioner",
            "Leave one of them out",
        ),
        (
            preconditioned && settings.read(SPLIT) == Some(Split::Dual),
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
            settings.read(STORAGE) == Some(Storage::Snapshot)
                && estimator.is_some_and(|entry| ["sag", "saga"].contains(&entry.description.name)),
            "SAG and SAGA have no snapshot",
            "Store `residuals` or `gradients`",
        ),
    ])
}
