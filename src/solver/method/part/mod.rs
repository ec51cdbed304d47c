//! What several methods share. None of these is a method itself.

pub(super) mod balance;
pub(super) mod curvature;
pub(super) mod data_prox;
pub(super) mod momentum;
pub(super) mod sketch;
pub(super) mod three_term;
