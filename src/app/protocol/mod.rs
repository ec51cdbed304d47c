//! What the page and a worker say to each other.
//!
//! A worker first sends its [`handshake`]. From then on it gets `(JobId, Request)` and answers each
//! with one [`Reply`], except `Release`. A bare string from a worker is the message of its panic.

mod encoding;
mod input;
mod look;
mod message;
mod picture;
mod progress;
mod scan;
mod version;

pub use encoding::{Attached, Encoded, decode, encode};
pub use input::{Input, OpenFile, find_file};
pub use look::{Look, Mosaic, VolumeFile};
pub use message::{JobId, ProblemSummary, Reply, Request};
pub use picture::Picture;
pub use progress::{EARLY_PASSES, Frame, Progress, RunInfo, RunOptions, Termination, least_missed};
pub use scan::{Imported, ScanChoice, ScanReport};
pub use version::handshake;
