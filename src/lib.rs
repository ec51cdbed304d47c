//! A laboratory for stochastic optimisation in imaging.

mod choice;
mod error;
mod random;
mod simd;
mod vector;

pub mod operator;

pub mod function;

pub mod problem;

pub mod solver;

pub mod simulate;

pub mod io;

pub mod experiment;

pub use choice::{Alternative, Choice};
pub use error::{Error, Result};
pub use ndarray;
