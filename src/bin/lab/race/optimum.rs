//! The search for Φ*.

use leptos::prelude::*;
use leptos::task::spawn_local;
use sinoptic::experiment::Optimum;

use super::Race;
use crate::format;
use crate::plot::OptimalValue;
use crate::pool::{Failure, Lane, Lease};
use crate::protocol::{Input, Reply, Request};

/// The search rests once its error is this share of the least gap that any run has reached.
const GOOD_ENOUGH: f64 = 1e-3;

/// A reference run that has not settled.
pub struct Search {
    lease: Lease,
    /// What to ask next, unless an answer is awaited.
    next: Option<Request>,
}

impl Race {
    pub(super) fn start_search(self, problem: Input) {
        let search = Search {
            lease: Lease::new(Lane::Reference),
            next: Some(Request::StartReference(problem)),
        };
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
                Some(search) if goes_on => search.next = Some(Request::AdvanceReference),
                search => *search = None,
            });
            self.wake();
        });
    }

    fn best_of_runs(self) -> f64 {
        let entrants = self.entrants.read();
        entrants
            .iter()
            .filter_map(|entrant| entrant.history.read_value().best)
            .fold(f64::INFINITY, f64::min)
    }

    /// It may stop being so when a run is added, and then the search goes on.
    fn is_optimum_good_enough(self) -> bool {
        let is_fine = |optimum: Optimum| {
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

    /// A stated Φ* is taken as it is.
    pub fn optimal(self) -> Option<OptimalValue> {
        let stated = self.experiment.read().objective.optimum;
        OptimalValue::new(
            self.optimum.get().filter(|_| stated.is_none()),
            stated,
            self.best_of_runs(),
        )
    }

    /// What is known of Φ*, in a line.
    pub fn optimum_caption(self) -> String {
        let is_refining = self.is_refining();
        let Some(optimal) = self.optimal() else {
            return if is_refining { "Φ* is provisional" } else { "Φ* is unknown" }.into();
        };
        let objective = format::number(optimal.objective);
        let is_final = |optimum: &Optimum| optimum.settled || self.is_optimum_good_enough();
        let within = |error: f64| format::rough(error.max(optimal.error));
        match self.optimum.get().filter(is_final).map(|optimum| optimum.bound) {
            _ if self.experiment.read().objective.optimum.is_some() => {
                format!("Φ* = {objective}, as given")
            }
            Some(Some(bound)) => format!(
                "Φ* = {objective}, estimated to {} and certified to {}",
                within(0.0),
                within(bound)
            ),
            Some(None) => format!("Φ* = {objective}, estimated to {}", within(0.0)),
            None => format!("Φ* ≈ {objective}, provisional"),
        }
    }
}
