//! The integration tests, in one binary so that they link once.

#![cfg(not(target_arch = "wasm32"))]

mod advice;
mod boxes;
#[cfg(feature = "cli")]
mod command_line;
mod experiment_file;
mod formats;
mod fuzz;
mod identities;
#[cfg(feature = "cli")]
mod lessons;
mod optima;
mod other_physics;
mod paper;
mod preparation;

mod random_experiments;
mod scans;
mod support;
#[cfg(feature = "cli")]
mod sweeps;
