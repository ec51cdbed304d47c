//! The integration tests, in one binary so that they link once.

#![cfg(not(target_arch = "wasm32"))]

mod experiment_file;
mod formats;
mod fuzz;
mod preparation;
