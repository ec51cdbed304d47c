//! A laboratory for stochastic optimisation in imaging, after *A Guide to Stochastic Optimisation for
//! Large-Scale Inverse Problems* by Ehrhardt, Kereta, Liang and Tang (arXiv:2406.06342).
//!
//! An [`Experiment`](experiment::Experiment) states a problem, a
//! [`Workbench`](experiment::Workbench) prepares it, and a [`Run`](experiment::Run) solves it with
//! an algorithm from the [`catalogue`](solver::catalogue):
//!
//! ```
//! use sinoptic::experiment::{Experiment, Run, RunSpec, Workbench};
//!
//! let experiment = Experiment::builtin("shepp-logan")?.with("image.size", vec![32, 32])?;
//! let problem = Workbench::default().prepare(&experiment, &())?;
//! let mut run = Run::new(&problem, &RunSpec::new("auto").with("tolerance", 1e-3)?)?;
//! let last = run.finish().pop().unwrap();
//! // A proof that the objective is within 0.1 % of its minimum.
//! assert!(last.gap_bound.unwrap() <= 1e-3 * last.objective.unwrap());
//! # Ok::<(), sinoptic::Error>(())
//! ```
//!
//! Each module imports only from those above it:
//!
//! | Module | Go there to |
//! |---|---|
//! | [`array`](mod@array) | do arithmetic on signals, images and volumes |
//! | [`operator`] | project and backproject, or bring an [`Operator`](operator::Operator) of your own |
//! | [`function`] | choose a fidelity and a regulariser, or bring a [`Function`](function::Function) or a [`Denoiser`](function::Denoiser) |
//! | [`problem`] | put a [`Model`](problem::Model) together by hand |
//! | [`solver`] | browse the algorithms and their parameters, or add a [`Solver`](solver::Solver) or an [`Estimator`](solver::Estimator) |
//! | [`simulate`] | draw phantoms and add noise |
//! | [`io`] | read and write arrays |
//! | [`experiment`] | run, import a scan, sweep, or ask for advice |

mod choice;
mod error;
mod kind;
mod parameter;
mod random;
mod registry;
mod simd;
mod threads;
mod vector;

#[cfg(any(feature = "native", feature = "lab", feature = "worker"))]
#[doc(hidden)]
pub mod app;
pub mod array;
pub mod experiment;
pub mod function;
pub mod io;
pub mod operator;
pub mod problem;
pub mod simulate;
pub mod solver;

pub use choice::{Alternative, Choice};
pub use error::{Error, Result};
pub use kind::Kind;
pub use ndarray;
