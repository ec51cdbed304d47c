//! Paints on canvases, for the screen and for exports.

pub mod chart;
pub mod picture;
