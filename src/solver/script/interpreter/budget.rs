//! Ends a script that loops for ever or hoards arrays.
//!
//! Work is rationed by the *stretch*: the iterations that together make one data pass. So no iteration
//! can be endless, and neither can a row of them that reads no data.

use std::time::Duration;

use web_time::Instant;

use crate::error::{Error, Result};
use crate::problem::Meter;

/// A stretch ends at this many of the interpreter's operations, and so many more for each subset.
const MOST_OPERATIONS: (u64, u64) = (1_000_000, 1000);
/// It also ends after this long, but only once it has done more than a sound method would.
/// So a slow machine or a large problem alone never ends one.
const PATIENCE: Duration = Duration::from_secs(2);
const AMPLE_OPERATIONS: (u64, u64) = (1000, 300);
const AMPLE_PROX_CALLS: (u64, u64) = (20, 4);
const AMPLE_PASSES: f64 = 10.0;

pub(super) struct Budget {
    meter: Meter,
    views: usize,
    subsets: u64,
    most_bytes: u64,
    /// The passes and the prox calls at the start of the stretch.
    before: (f64, u64),
    operations: u64,
    /// The time of its earlier iterations, and when the present one began.
    spent: Duration,
    began: Instant,
}

impl Budget {
    pub fn new(meter: Meter, views: usize, subsets: usize, most_bytes: u64) -> Self {
        let (before, subsets) = ((meter.passes(views), meter.prox_calls()), subsets as u64);
        let (spent, began) = (Duration::ZERO, Instant::now());
        Self { meter, views, subsets, most_bytes, before, operations: 0, spent, began }
    }

    pub fn begin_iteration(&mut self) {
        self.began = Instant::now();
    }

    pub fn end_iteration(&mut self) {
        self.spent += self.began.elapsed();
        if self.passes() >= 1.0 - 1e-9 {
            self.before = (self.meter.passes(self.views), self.meter.prox_calls());
            (self.operations, self.spent) = (0, Duration::ZERO);
        }
    }

    fn passes(&self) -> f64 {
        self.meter.passes(self.views) - self.before.0
    }

    fn scaled(&self, (base, per_subset): (u64, u64)) -> u64 {
        base + per_subset * self.subsets
    }

    /// Counts one of the interpreter's operations.
    pub fn spend(&mut self) -> Result<()> {
        self.operations += 1;
        let remedy = "Look for a loop that does not end, or an update that reads no data";
        let most = self.scaled(MOST_OPERATIONS);
        if self.operations > most {
            let cause =
                format!("the script reached its limit of {most} operations for one data pass");
            return Err(Error::new(cause, remedy));
        }
        if self.meter.pool.bytes() as u64 > self.most_bytes {
            let cause = format!(
                "the script reached its memory limit of {} MB",
                self.most_bytes / 1_000_000
            );
            return Err(Error::new(cause, "Keep fewer arrays, or use fewer subsets"));
        }
        let is_excessive = self.operations > self.scaled(AMPLE_OPERATIONS)
            || self.passes() > AMPLE_PASSES
            || self.meter.prox_calls() - self.before.1 > self.scaled(AMPLE_PROX_CALLS);
        if is_excessive && self.spent + self.began.elapsed() > PATIENCE {
            let cause = format!(
                "the script reached its time limit of {} s for one step",
                PATIENCE.as_secs()
            );
            return Err(Error::new(cause, remedy));
        }
        Ok(())
    }
}
