//! Files on their way into the page and out of it.

pub mod export;
pub mod photograph;
pub mod store;
