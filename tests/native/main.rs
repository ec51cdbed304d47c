//! The integration tests, in one binary so that they link once.

#![cfg(not(target_arch = "wasm32"))]

#[cfg(feature = "cli")]
mod command_line;
mod experiment_file;
mod formats;
mod fuzz;
mod preparation;
mod scans;
