//! Whose turn it is. No more workers are busy than there are free cores, so a run's seconds are its own.

/// Which workers may take a lease. Slow background work has its own, so that it delays no race.
#[derive(Clone, Copy, PartialEq)]
pub enum Lane {
    Race,
    Reference,
    Background,
}

const MOST_IN_A_LANE: usize = 6;
/// Where runs are waiting, the reference rests this many times as long as it has worked.
const REFERENCE_REST: f64 = 2.0;
/// A core is idle once no run has asked for it for this long.
pub const IDLE_MILLISECONDS: i32 = 4;

impl Lane {
    /// Its work waits while this many workers are busy. A race leaves one core for drawing.
    pub fn most_busy(self, cores: usize) -> usize {
        (if self == Self::Background { cores } else { cores.saturating_sub(1) }).max(1)
    }

    pub fn workers(self, cores: usize) -> usize {
        if self == Self::Reference { 1 } else { self.most_busy(cores).min(MOST_IN_A_LANE) }
    }

    /// How long a request gives way to others, after a turn of so many seconds.
    pub fn rest(self, last_turn: f64) -> f64 {
        if self == Self::Reference { REFERENCE_REST * last_turn.min(1.0) } else { 0.0 }
    }
}
