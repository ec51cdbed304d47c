//! What the programs share. This is no part of the library's API, and may change in any release.
//!
//! Like the programs, it uses only what the library makes public.

#[cfg(any(feature = "native", feature = "lab"))]
pub mod curve;
pub mod exercise;
pub mod format;
#[cfg(any(feature = "native", feature = "lab"))]
pub mod lesson;
#[cfg(feature = "native")]
pub mod native;
#[cfg(any(feature = "native", feature = "lab"))]
pub mod plot;
#[cfg(any(feature = "lab", feature = "worker"))]
pub mod protocol;
pub mod script;
#[cfg(any(feature = "native", feature = "worker"))]
pub mod timing;
pub mod volume;
#[cfg(feature = "worker")]
pub mod worker;
