//! What keeps the state in step with the world: workers, the address bar, files and storage.
//! Nothing here makes a view.

pub mod advisor;
pub mod answers;
pub mod files;
pub mod import;
pub mod links;
pub mod open;
mod packing;
pub mod paint;
pub mod race;
pub mod release;
pub mod sweep;
pub mod theme;
pub mod thumbnail;
mod workers;
