//! The balance of a primal–dual method's two steps, and how fast its outer step goes, without tuning.
//!
//! Along one eigenvector such a method is a pendulum, and the balance t takes away its friction, which is about 1/t
//! for each pass. Errors that are left after k passes are those that swing slowly, and they need a friction near 5/k.
//! So t grows with k, as Nesterov's momentum does. The moves of x and y tell when that has gone wrong.

use crate::array::{Array, Expression, Step, Trail};

/// After k passes t is (k + 1)^POWER/FRICTION, until the moves correct it.
const FRICTION: f64 = 4.8;
const POWER: f64 = 1.1;
/// The ratio of x's move to y's, each in the norm of its step. Below this range y lags, and above it x creeps.
const BALANCED: [f64; 2] = [0.45, 1.8];
/// The first correction of t is this power of how far that ratio is outside, and later ones fade.
const GAIN: f64 = 1.4;
const FADING: f64 = 0.7;
/// Corrections stay within these factors, for each pass and in all.
const ONE_CORRECTION: [f64; 2] = [0.2, 5.0];
const ALL_CORRECTIONS: [f64; 2] = [1e-5, 1e2];
/// A prox that would move a pixel by more than this many times its size takes too many iterations.
const MOST_REACH: f64 = 2.0;
/// Moves below this share of x are rounding, and say nothing.
const ROUNDING: f64 = 1e-6;
/// Outer steps in a pass: the first number, and the second more while the friction is strong.
const OUTER_STEPS: [f64; 2] = [1.5, 1.5];
/// The t at which half of those extra ones are gone.
const WEAK_FRICTION: f64 = 6.0;
/// Moves are growing if their square is this many times that of the calmest pass, and above this share of x.
const GROWTH: f64 = 5.0;
const NOTICEABLE: f64 = 1e-3;
/// Each time that they do, this share of the outer steps is kept.
const RETREAT: f64 = 0.6;
const MOST_RETREATS: i32 = 6;
/// The pixels by which the moves of x are judged.
const SAMPLED: usize = 1 << 16;

/// What a run has fixed. The rest is found on the way.
#[derive(Clone, Copy)]
pub(crate) struct Fixed {
    pub balance: Option<f32>,
    pub outer_steps: Option<f32>,
}

pub(crate) struct Pace {
    fixed: Fixed,
    subsets: usize,
    passes: f64,
    correction: f64,
    trail: Trail,
    /// Σ (yᵢ⁺ − yᵢ)²/σ in this pass.
    dual_move: f64,
    /// That of the last prox, if it iterates.
    reach: f64,
    /// The least sum of both moves in a pass, and the t at that time.
    calmest: (f64, f64),
    retreats: i32,
}

impl Pace {
    pub fn new(fixed: Fixed, subsets: usize, x: &Array) -> Self {
        let (trail, calmest) = (Trail::new(x, SAMPLED), (f64::INFINITY, 1.0));
        Self {
            fixed,
            subsets,
            passes: 0.0,
            correction: 1.0,
            trail,
            dual_move: 0.0,
            reach: 0.0,
            calmest,
            retreats: 0,
        }
    }

    /// t
    pub fn balance(&self) -> f32 {
        let usual = libm::pow(self.passes + 1.0, POWER) / FRICTION;
        self.fixed.balance.unwrap_or((self.correction * usual) as f32)
    }

    /// m, the outer steps in a pass. A few subsets bear fewer, since each update then does more.
    pub fn outer_steps(&self) -> f32 {
        let [always, at_first] = OUTER_STEPS;
        let bold = always + at_first / (1.0 + f64::from(self.balance()) / WEAK_FRICTION);
        let borne = 1.0 + (self.subsets - 1) as f64 / 4.0;
        self.fixed.outer_steps.unwrap_or((bold.min(borne) * RETREAT.powi(self.retreats)) as f32)
    }

    /// Whether growing moves have made it take fewer outer steps.
    pub fn has_retreated(&self) -> bool {
        self.retreats > 0 && self.fixed.outer_steps.is_none()
    }

    pub fn see_dual_move(&mut self, change: &Array, sigma: &Step) {
        self.dual_move += change.sum_zip(sigma, |change, sigma| change * change / sigma);
    }

    pub fn see_reach(&mut self, reach: f64) {
        self.reach = reach;
    }

    /// Moves on to this many passes, and at a whole number of them judges the last. Says whether it is one.
    pub fn advance(&mut self, passes: f64, x: &Array, tau: &Step) -> bool {
        let ends_pass = (passes + 1e-9).floor() > (self.passes + 1e-9).floor();
        if ends_pass {
            let moved = self.trail.look(x, tau);
            let share_of_x = (moved / x.sum_zip(tau, |x, tau| x * x / tau)).sqrt();
            let moves =
                [moved / f64::from(self.outer_steps()), std::mem::take(&mut self.dual_move)];
            // The first pass is only the way there from the start, and says little about the rest.
            if passes > 1.5 && share_of_x > ROUNDING {
                self.watch_for_growth(moves[0] + moves[1], share_of_x);
                self.correct((moves[0] / moves[1]).sqrt(), passes);
            }
        }
        self.passes = passes;
        ends_pass
    }

    fn correct(&mut self, ratio: f64, passes: f64) {
        let clamp = |value: f64, [least, most]: [f64; 2]| value.clamp(least, most);
        let outside = clamp(ratio / clamp(ratio, BALANCED), ONE_CORRECTION);
        let factor = libm::pow(outside, GAIN / libm::pow(passes, FADING));
        let factor = factor.min(MOST_REACH / self.reach).max(ONE_CORRECTION[0]);
        self.correction = clamp(self.correction * factor, ALL_CORRECTIONS);
    }

    /// More than one outer step in a pass has no proof of convergence, and neither has shuffling.
    fn watch_for_growth(&mut self, moves: f64, share_of_x: f64) {
        let (t, (calmest, t_then)) = (f64::from(self.balance()), self.calmest);
        // A change of t changes the norms by as much.
        let allowed = calmest * (t / t_then).max(t_then / t);
        let grows = moves > GROWTH * allowed && share_of_x > NOTICEABLE;
        self.retreats = (self.retreats + i32::from(grows)).min(MOST_RETREATS);
        if grows || moves < allowed {
            self.calmest = (moves, t);
        }
    }
}
