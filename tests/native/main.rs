//! The integration tests, in one binary so that they link once.

mod experiment_file;
mod formats;
mod fuzz;
mod preparation;
