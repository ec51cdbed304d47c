//! The panel that takes a bare scan to a race: every guess, beside a live filtered backprojection.

mod answer;
mod centre;
mod dialog;
mod preview;
mod questions;

pub use dialog::ImportDialog;
