//! The plane of two unknowns as SVG, and the way between its points and the pointer.

use crate::app::plot::{Colour, Theme};

/// The picture's size, and how much of it one unit of the unknowns takes.
const SIZE: (f64, f64) = (600.0, 400.0);
pub(super) const UNIT: f64 = 110.0;

#[derive(Clone, Copy)]
pub struct Plane {
    pub centre: [f64; 2],
}

impl Plane {
    /// The unknowns at a position from (0, 0) at the top left to (1, 1), kept inside the picture.
    pub fn unknowns_at(self, (across, down): (f64, f64)) -> [f64; 2] {
        let offset = |share: f64, size: f64| (share.clamp(0.02, 0.98) - 0.5) * size / UNIT;
        let point =
            [self.centre[0] + offset(across, SIZE.0), self.centre[1] - offset(down, SIZE.1)];
        point.map(|value| (value * 100.0).round() / 100.0)
    }

    /// The reverse of [`Self::unknowns_at`].
    pub fn position_of(self, [x, y]: [f64; 2]) -> (f64, f64) {
        (0.5 + (x - self.centre[0]) * UNIT / SIZE.0, 0.5 - (y - self.centre[1]) * UNIT / SIZE.1)
    }

    /// A point's coordinates in the picture.
    pub(super) fn place(self, point: [f64; 2]) -> String {
        // A run that diverges leaves the picture, but must stay within what SVG can draw.
        let (across, down) = self.position_of(point);
        format!("{:.1},{:.1}", SIZE.0 * across.clamp(-99.0, 99.0), SIZE.1 * down.clamp(-99.0, 99.0))
    }

    pub(super) fn points(self, points: &[[f64; 2]]) -> String {
        Vec::from_iter(points.iter().map(|&point| self.place(point))).join(" ")
    }

    pub(super) fn dot(self, point: [f64; 2], radius: u8, fill: Colour, theme: Theme) -> String {
        let (place, fill, edge) =
            (self.place(point), theme.css(fill), theme.css(Colour::Background));
        format!(
            r#"<circle transform="translate({place})" r="{radius}" fill="{fill}" stroke="{edge}"/>"#
        )
    }

    /// Our own text, beside a point: above it, or below.
    pub(super) fn label(
        self,
        point: [f64; 2],
        text: &str,
        is_below: bool,
        fill: Colour,
        theme: Theme,
    ) -> String {
        let (anchor, x) =
            if self.position_of(point).0 > 0.62 { ("end", -14) } else { ("start", 14) };
        let (place, fill, y) = (self.place(point), theme.css(fill), if is_below { 22 } else { -8 });
        format!(
            r#"<text transform="translate({place})" x="{x}" y="{y}" text-anchor="{anchor}" fill="{fill}">{text}</text>"#
        )
    }

    pub(super) fn svg(content: &str, theme: Theme) -> String {
        let ((width, height), background) = (SIZE, theme.css(Colour::Background));
        format!(
            r#"<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {width} {height}" font-family="Inter, sans-serif" font-size="15"><rect width="100%" height="100%" fill="{background}"/>{content}</svg>"#
        )
    }
}
