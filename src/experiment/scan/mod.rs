//! From a scanner's file to a sinogram, and the guesses that write its experiment file.
//!
//! `[scan]` says how the array of `[data]` becomes line integrals; `[operator]` describes the
//! result. Guessing happens only on [import](Importer), so a saved experiment always repeats.

mod air;
mod alignment;
mod angles;
mod axis;
mod beam;
mod clean;
mod conventions;
mod dataset;
mod fields;
mod filters;
mod frames;
mod geometry;
mod import;
mod inspect;
mod lengths;
mod listed;
mod lists;
mod load;
mod metadata;
mod mirror;
mod monitor;
mod normalise;
mod orientation;
mod outline;
mod overhang;
mod physics;
mod pitch;
mod projections;
mod question;
mod raw;
mod readings;
mod roll;
mod sinogram;
mod slab;
mod span;
mod stack;
mod stripes;
mod treatment;
mod trial;
mod volume;

pub use import::{Import, Importer};
pub use question::{Answers, Guess, Origin, Question};

pub use super::file::scan::{Axes, ScanSpec, Values};

#[cfg(feature = "worker")]
pub(crate) use import::Draft;
pub(super) use load::Loader;
