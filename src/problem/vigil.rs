//! Makes the accuracy of an iterated prox follow the progress of the method that calls it.
//!
//! A warm start is enough as long as the prox's own duality gap is small beside what the method has left to gain.
//! Otherwise momentum builds on its errors, or the prox and not the method sets the pace.

use crate::array::{Array, Step, Trail};

/// The gap may be this share of what is left to gain.
const TOLERATED: f64 = 0.02;
/// The effort is halved again once the gap is this far within that.
const AMPLE: f64 = 0.1;
const MOST_EFFORT: usize = 32;
/// Effort takes the calls of a pass to this many iterations at most.
const MOST_ITERATIONS: usize = 1500;
/// Looks are at least this many calls apart, and later this share of all calls so far.
const FEWEST_CALLS: usize = 8;
const WINDOW: f64 = 0.2;
/// The pixels by which the moves are judged.
const SAMPLED: usize = 1024;

pub(super) struct Vigil {
    /// Multiplies the iterations.
    pub effort: usize,
    calls: usize,
    /// The calls in a pass, at the last look, and at the next.
    in_a_pass: usize,
    last_look: usize,
    next_look: usize,
    trail: Trail,
}

impl Vigil {
    pub fn new(x0: &Array, in_a_pass: usize) -> Self {
        let (next_look, trail) = (in_a_pass.max(FEWEST_CALLS), Trail::new(x0, SAMPLED));
        Self { effort: 1, calls: 0, in_a_pass, last_look: 0, next_look, trail }
    }

    /// The iterations of a call, for a method that asks for these.
    pub fn iterations(&self, asked: usize) -> usize {
        (asked * self.effort).min(MOST_ITERATIONS / self.in_a_pass).max(asked)
    }

    /// Counts a call, and says whether it is time for [`Self::look`].
    pub fn is_due(&mut self) -> bool {
        self.calls += 1;
        self.calls == self.next_look
    }

    /// Given the latest result, its step and its duality gap.
    pub fn look(&mut self, u: &Array, tau: &Step, gap: f64) {
        let (calls, window) = (self.calls as f64, (self.calls - self.last_look) as f64);
        // A step that moves x by d gains about d²/τ. What is left is about as much again as all steps so far, at that rate.
        let left = calls * self.trail.look(u, tau) / (window * window);
        if gap > TOLERATED * left {
            self.effort = (2 * self.effort).min(MOST_EFFORT);
        } else if gap < AMPLE * TOLERATED * left {
            self.effort = self.effort.div_ceil(2);
        }
        let window = ((WINDOW * calls) as usize).max(self.in_a_pass).max(FEWEST_CALLS);
        (self.last_look, self.next_look) = (self.calls, self.calls + window);
    }
}
