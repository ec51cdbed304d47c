//! Runs a script. Rhai supplies the syntax and the control flow, and every operator and function is ours.

mod arithmetic;
mod budget;
mod engine;
mod functions;
mod solver;
mod terms;
mod text;
mod value;
mod wording;

pub(super) use solver::build;
