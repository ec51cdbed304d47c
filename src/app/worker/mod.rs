//! What a Web Worker does with the page's requests.

mod blob;
mod cache;
mod choice;
mod files;
mod pictures;
mod runner;
mod scan;
mod serve;
mod service;
mod volumes;

pub use serve::serve;
pub use service::Service;
