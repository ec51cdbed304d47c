//! The search for Φ*, and what may honestly be drawn from it.

use leptos::prelude::*;
use leptos::task::spawn_local;
use sinoptic::experiment::Sample;

use super::Race;
use crate::plot::format;
use crate::pool::{Failure, Lane, Lease};
use crate::protocol::{Reply, Request, Source};

/// Below this share of Φ, differences are the rounding of `f32`.
const RESOLUTION: f64 = 1e-7;
/// The search rests once its error is this share of the least gap that any run has reached.
const GOOD_ENOUGH: f64 = 1e-3;

/// A reference run that has not settled.
pub struct Search {
    lease: Lease,
    /// What to ask next, unless an answer is awaited.
    next: Option<Request>,
}

/// Φ* as far as it is known.
#[derive(Clone, Copy)]
pub struct Floor {
    objective: f64,
    error: f64,
}

impl Floor {
    /// Nothing where the gap is within the error of Φ*: such a point would only draw that error.
    pub fn gap(self, sample: &Sample) -> Option<f64> {
        sample.objective.map(|objective| objective - self.objective).filter(|&gap| gap > self.error)
    }
}

impl Race {
    pub(super) fn start_search(self, problem: Source) {
        let search =
            Search { lease: Lease::new(Lane::Reference), next: Some(Request::Refer(problem)) };
        self.backstage.write_value().search = Some(search);
        self.wake();
    }

    /// Asks for more of the reference run, if that could change what is shown.
    pub(super) fn feed_search(self) {
        if untrack(|| self.is_optimum_good_enough()) {
            return;
        }
        let mut backstage = self.backstage.write_value();
        let Some(Search { lease, next }) = &mut backstage.search else { return };
        let Some(answer) = next.take().map(|request| lease.call(&request)) else { return };
        drop(backstage);
        spawn_local(async move {
            let goes_on = match answer.await {
                Ok(Reply::Optimum(optimum, minimiser)) => {
                    self.minimiser.set(Some(minimiser));
                    self.optimum.set(Some(optimum));
                    !optimum.settled
                }
                Err(Failure::Cancelled) => return,
                _ => false,
            };
            self.backstage.update_value(|backstage| match &mut backstage.search {
                Some(search) if goes_on => search.next = Some(Request::Refine),
                search => *search = None,
            });
            self.wake();
        });
    }

    fn best_of_runs(self) -> f64 {
        let entrants = self.entrants.read();
        entrants
            .iter()
            .filter_map(|entrant| entrant.record.read_value().best)
            .fold(f64::INFINITY, f64::min)
    }

    /// It may stop being so when a run is added, and then the search goes on.
    fn is_optimum_good_enough(self) -> bool {
        let is_fine = |optimum: sinoptic::experiment::Optimum| {
            optimum.error < GOOD_ENOUGH * (self.best_of_runs() - optimum.objective)
        };
        self.rear().is_none() && self.optimum.get().is_some_and(is_fine)
    }

    /// Whether Φ* is still being looked for.
    pub fn is_refining(self) -> bool {
        self.news.track();
        let is_under_way = self
            .backstage
            .with_value(|backstage| backstage.search.is_some() || backstage.preparation.is_some());
        !self.is_optimum_good_enough() && is_under_way
    }

    /// A run may be ahead of the reference, and then it is the better bound on Φ*.
    pub(super) fn floor(self) -> Option<Floor> {
        if let Some(objective) = self.experiment.read().objective.optimum {
            return Some(Floor { objective, error: RESOLUTION * objective.abs() });
        }
        let optimum = self.optimum.get().filter(|optimum| optimum.objective.is_finite())?;
        Some(Floor { objective: optimum.objective.min(self.best_of_runs()), error: optimum.error })
    }

    /// What is known of Φ*, in a line.
    pub fn optimum_caption(self) -> String {
        let is_refining = self.is_refining();
        let Some(floor) = self.floor() else {
            return if is_refining { "Φ* is provisional" } else { "Φ* is unknown" }.into();
        };
        let [objective, error] = [floor.objective, floor.error].map(format::number);
        let is_final = self.is_optimum_good_enough();
        match self
            .optimum
            .get()
            .filter(|optimum| optimum.settled || is_final)
            .map(|optimum| optimum.bound)
        {
            _ if self.experiment.read().objective.optimum.is_some() => {
                format!("Φ* = {objective}, as given")
            }
            Some(Some(bound)) => format!(
                "Φ* = {objective} ± {error}, certified to {}",
                format::number(bound.max(floor.error))
            ),
            Some(None) => format!("Φ* = {objective} ± {error}, estimated"),
            None => format!("Φ* ≈ {objective}, provisional"),
        }
    }
}
