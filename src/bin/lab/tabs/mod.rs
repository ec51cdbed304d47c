//! The page's tabs, one module each.

pub mod algorithms;
pub mod laboratory;
pub mod lessons;
pub mod tune;
