//! Sweeps: the passes that each run needs to reach a target, over a grid of keys and seeds.

mod grid;
mod table;
mod trial;

pub use grid::{Sweep, SweepAxis};
pub use table::{Ending, Record, Spread};
pub use trial::Trial;
