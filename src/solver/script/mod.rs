//! Algorithms that users write as a few lines of maths, in Rhai's syntax. See `docs/scripts.md`.

mod entry;
#[cfg(feature = "script")]
mod interpreter;
mod memory;
mod names;
mod source;

pub(super) use entry::SCRIPT;
pub(crate) use entry::check;
#[cfg(feature = "worker")]
pub use entry::link_interpreter;
pub(crate) use memory::memory_limit;
pub use names::{NAMES, Name};
pub(super) use source::{SETUP, UPDATE};
