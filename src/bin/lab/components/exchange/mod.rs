//! The ways to take a race elsewhere: as files, and as a link.

mod export;
mod share;

pub use export::ExportButtons;
pub use share::ShareButton;
