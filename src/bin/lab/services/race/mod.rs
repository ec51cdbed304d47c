//! Drives a race: has the workers compute what it lacks, and moves its cursor.

mod clock;
mod driver;
mod problem;
mod runs;

pub use driver::start;
