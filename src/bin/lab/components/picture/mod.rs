//! Arrays on canvases, with zoom, pan and pixel values linked between them.

mod canvas;
mod zoomable;

pub use canvas::{Coloured, PictureCanvas, fitted};
pub use zoomable::ZoomablePicture;
