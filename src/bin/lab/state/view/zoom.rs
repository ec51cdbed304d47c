//! The part of an image that is shown.

/// Positions run from 0 to 1, across and down.
#[derive(Clone, Copy, PartialEq)]
pub struct Zoom {
    pub factor: f64,
    /// The position in the image of the view's top left corner.
    pub corner: (f64, f64),
}

impl Default for Zoom {
    fn default() -> Self {
        Self { factor: 1.0, corner: (0.0, 0.0) }
    }
}

impl Zoom {
    pub const MOST: f64 = 32.0;

    /// The nearest view that stays within the image.
    pub fn new(factor: f64, (left, top): (f64, f64)) -> Self {
        let factor = factor.clamp(1.0, Self::MOST);
        let inside = |position: f64| position.clamp(0.0, 1.0 - 1.0 / factor);
        Self { factor, corner: (inside(left), inside(top)) }
    }

    pub fn to_image(self, (x, y): (f64, f64)) -> (f64, f64) {
        (self.corner.0 + x / self.factor, self.corner.1 + y / self.factor)
    }

    pub fn to_view(self, (x, y): (f64, f64)) -> (f64, f64) {
        ((x - self.corner.0) * self.factor, (y - self.corner.1) * self.factor)
    }

    /// Magnified about a point of the view, which stays where it is.
    pub fn scaled(self, by: f64, about: (f64, f64)) -> Self {
        let (factor, fixed) = ((self.factor * by).clamp(1.0, Self::MOST), self.to_image(about));
        Self::new(factor, (fixed.0 - about.0 / factor, fixed.1 - about.1 / factor))
    }

    /// With the image dragged by fractions of the view.
    pub fn dragged(self, (x, y): (f64, f64)) -> Self {
        Self::new(self.factor, self.to_image((-x, -y)))
    }
}
