//! What several methods share. None of these is a method itself.

mod adaptive;
pub(super) mod balance;
pub(super) mod curvature;
pub(super) mod momentum;
pub(super) mod preconditioner;
pub(super) mod sketch;
pub(super) mod steps;
pub(super) mod three_term;
