//! What surrounds every tab: the shared state, the header, the keys and the notices.

mod app;
mod header;
mod notices;
mod presenter;
mod tab;

pub use app::App;
