//! The page's tabs, one module each.

mod algorithms;
mod lab;
mod lessons;
mod tune;

pub use algorithms::AlgorithmsTab;
pub use lab::LabTab;
pub use lessons::LessonsTab;
pub use tune::TuneTab;
