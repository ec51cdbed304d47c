//! Φ*, from a long run of `auto`, with what is known of its error.

use std::sync::Arc;

use ndarray::Array2;
use serde::{Deserialize, Serialize};

use super::driver::Run;
use super::sample::Status;
use crate::Error;
use crate::experiment::file::RunSpec;
use crate::experiment::prepare::Problem;
use crate::problem::Model;

const MAX_PASSES: f64 = 3000.0;
/// Small problems may take more passes: up to this many pixel–view pairs in all.
const MAX_WORK: f64 = 2e9;

/// The best that is known of Φ*.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Optimum {
    /// The least objective seen: never below Φ*.
    pub objective: f64,
    /// An estimate of how far above Φ* that is. Smaller gaps say nothing and should not be drawn.
    pub error: f64,
    /// A proven bound on the same, which is looser, if the problem has a certificate.
    pub bound: Option<f64>,
    /// Whether more passes are of no use.
    pub settled: bool,
}

impl Optimum {
    /// Below this share of Φ, differences are the rounding of `f32` projections.
    pub const RESOLUTION: f64 = 1e-7;
}

/// A run that is only there to find Φ* and x*.
///
/// ```
/// use sinoptic::experiment::{Experiment, Reference, Run, RunSpec, Workbench};
///
/// let experiment = Experiment::builtin("shepp-logan")?.with("image.size", 16)?;
/// let problem = Workbench::default().prepare(&experiment, &())?;
/// let optimum = Reference::new(&problem).unwrap().settle();
/// let last = Run::new(&problem, &RunSpec::new("pgd").with("passes", 5)?)?.finish().pop().unwrap();
/// assert!(last.objective.unwrap() - optimum.objective > optimum.error);
/// # Ok::<(), sinoptic::Error>(())
/// ```
pub struct Reference {
    run: Run,
    best: f64,
    image: Array2<f32>,
    lower: Option<f64>,
}

impl Reference {
    /// `None` for a problem with no objective, or one that no algorithm fits.
    pub fn new(problem: &Problem) -> Option<Self> {
        Self::seeded(&problem.model, problem.seed)
    }

    pub(crate) fn seeded(model: &Model, seed: u64) -> Option<Self> {
        // Its own subsets, so that a racing `auto` is not measured against itself, and no PSNR to pay for.
        let mut own = Problem::new(model.clone());
        own.seed = !seed;
        let own = Arc::new(own);
        let work = (own.model.grid().values() * own.model.views()) as f64;
        let mut spec = RunSpec::new("auto");
        spec.passes = Some((MAX_WORK / work).clamp(MAX_PASSES, 100_000.0));
        let run = Run::new(&own, &spec).ok().filter(|_| own.model.has_objective())?;
        Some(Self { image: run.image(), run, best: f64::INFINITY, lower: None })
    }

    /// Works for one more pass, or a few once there have been hundreds.
    pub(crate) fn advance(&mut self) -> Optimum {
        let count = 1 + self.run.now.passes as usize / 200;
        for _ in 0..count {
            let objective = self.run.advance().and_then(|sample| sample.objective);
            if let Some(objective) = objective.filter(|&objective| objective < self.best) {
                (self.best, self.image) = (objective, self.run.image());
            }
        }
        let Run { monitor, solver, now, last, certified_at, status, .. } = &mut self.run;
        let floor = Optimum::RESOLUTION * (self.best.abs() + Optimum::RESOLUTION * monitor.scale());
        let gain = monitor.recent_gain(now.passes).unwrap_or(self.best);
        let mut settled = *status != Status::Running || (gain <= floor && now.passes >= 40.0);
        let due = settled || now.passes > 2.0 * certified_at.max(5.0);
        if let Some(sample) = last.as_mut().filter(|_| due && *status != Status::Failed) {
            let certified = monitor.certify(&**solver, sample);
            *certified_at = now.passes;
            self.lower =
                sample.objective.zip(sample.gap_bound).map(|(objective, gap)| objective - gap);
            if let Err(error) = certified {
                self.run.fail(error);
                settled = true;
            }
        }
        let bound = self.lower.map(|lower| (self.best - lower).max(0.0));
        Optimum {
            objective: self.best,
            error: gain.min(bound.unwrap_or(gain)).max(floor),
            bound,
            settled,
        }
    }

    /// Works until it has settled, or `go_on` says no.
    pub fn advance_while(&mut self, go_on: impl Fn(&Optimum) -> bool) -> Optimum {
        loop {
            let optimum = self.advance();
            if optimum.settled || !go_on(&optimum) {
                return optimum;
            }
        }
    }

    /// Works until it has settled.
    pub fn settle(&mut self) -> Optimum {
        self.advance_while(|_| true)
    }

    /// The error from a user's own code that ended it early, if any. Its optimum then says little.
    pub fn failure(&self) -> Option<&Error> {
        self.run.failure()
    }

    /// The image with the least objective so far.
    pub fn image(&self) -> Array2<f32> {
        self.image.clone()
    }
}
