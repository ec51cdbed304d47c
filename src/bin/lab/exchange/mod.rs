//! How experiments and results get into the page and out of it.

pub mod export;
pub mod import;
pub mod link;
pub mod open;
pub mod share;
