//! What a Web Worker does with the page's requests.

mod cache;
mod files;
mod pictures;
mod runner;
mod scan;
mod service;

pub use service::Service;
