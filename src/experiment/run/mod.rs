//! The one driver: it loops, stops, times and reports for every solver, in the page and on the
//! command line alike.

mod driver;
mod limits;
mod monitor;
mod quality;
mod reference;
mod sample;
mod warning;

pub use driver::Run;
pub use reference::{Optimum, Reference};
pub use sample::{Sample, Status};
pub use warning::Warning;
