//! A small pool of Web Workers. Each is given one request at a time, so that work which has gone
//! stale is dropped here, before it starts.

mod connection;
mod lease;
mod pool;
mod turns;

pub use lease::Lease;
pub use pool::{Failure, use_full_workers, worker_count};
pub use turns::Lane;
