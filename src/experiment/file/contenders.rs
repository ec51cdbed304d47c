//! The runs that race: those written, or a few that fit the problem.

use super::document::Experiment;
use super::run::RunSpec;
use crate::function::Fidelity;
use crate::problem::Outline;

/// How many race when the file names none.
const FIELD: usize = 4;

/// Deterministic and stochastic methods by turns, the most instructive first.
const GENERAL: &[&str] = &["auto", "fista", "saga", "spdhg", "pdhg", "pgd", "pd3o", "svrg"];
const EMISSION: &[&str] = &["auto", "mlem", "osem", "spdhg", "pdhg", "svrg", "fista"];

impl Experiment {
    /// The runs that race, each with a name of its own. Without `[[run]]` they are a few that fit.
    pub fn contenders(&self) -> Vec<RunSpec> {
        self.contenders_for(&self.outline())
    }

    /// The same for a prepared problem's outline, which also knows what the files hold.
    pub fn contenders_for(&self, outline: &Outline) -> Vec<RunSpec> {
        let mut runs = self.runs.clone();
        if runs.is_empty() {
            let favourites =
                if self.objective.fidelity == Fidelity::Kl { EMISSION } else { GENERAL };
            let candidates = favourites.iter().map(|algorithm| RunSpec::new(algorithm));
            runs.extend(candidates.filter(|run| run.check(outline).is_ok()).take(FIELD));
        }
        for index in 0..runs.len() {
            if runs[index].name.is_empty() {
                let algorithm = &runs[index].algorithm;
                let mut names = std::iter::once(algorithm.clone())
                    .chain((2..).map(|count| format!("{algorithm}-{count}")));
                let free =
                    names.find(|name| !runs.iter().any(|run| run.name.eq_ignore_ascii_case(name)));
                runs[index].name = free.unwrap_or_default();
            }
        }
        runs
    }
}
