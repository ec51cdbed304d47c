//! How images and charts are looked at.

mod colour_map;
mod colour_scale;
mod pin;
mod settings;
mod viewport;
mod zoom;

pub use colour_map::ColourMap;
pub use colour_scale::ColourScale;
pub use pin::Pin;
pub use settings::ViewSettings;
pub use viewport::{Viewport, index_at};
pub use zoom::Zoom;
