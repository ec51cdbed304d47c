//! How values become colours.

use sinoptic::app::protocol::Picture;

use super::colour_map::ColourMap;

/// Error images show this share of the window on either side of zero.
const ERROR_SHARE: f32 = 0.25;

#[derive(Clone, Copy, PartialEq)]
pub struct ColourScale {
    /// The values at the two ends of the map.
    pub window: (f32, f32),
    pub map: ColourMap,
}

impl ColourScale {
    /// Grey, from the picture's least value to its greatest.
    pub fn fitted(picture: &Picture) -> Self {
        Self { window: picture.range(), map: ColourMap::GREY }
    }

    /// The scale for the errors of images that are shown on this one.
    pub fn for_errors(self) -> Self {
        let limit = ERROR_SHARE * (self.window.1 - self.window.0);
        Self { window: (-limit, limit), map: ColourMap::SIGNED }
    }
}
