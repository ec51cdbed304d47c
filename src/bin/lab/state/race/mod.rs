//! A race: an experiment's runs, what they have reported, and a cursor that plays through it.
//!
//! The workers compute ahead of the cursor, which counts data passes. Everything on the screen shows
//! the race as it was at the cursor, which is what keeps runs in step and lets the user go back.

mod assignment;
mod curves;
mod excess;
mod history;
mod images;
mod model;
mod optimum;
mod playback;
mod run;
mod transport;

pub use excess::Excess;
pub use model::{Download, Race};
pub use playback::Speed;
pub use run::LiveRun;
