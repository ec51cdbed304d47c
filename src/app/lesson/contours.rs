//! The iterates of least squares in two unknowns, drawn on its contours as SVG.

use crate::app::plot::{Colour, Theme};
use crate::experiment::Experiment;

/// The picture's size, and how much of it one unit of the unknowns takes.
const SIZE: (f64, f64) = (600.0, 400.0);
const UNIT: f64 = 110.0;

/// The plane of the two unknowns, with the minimiser at its centre.
#[derive(Clone, Copy)]
pub struct Contours {
    minimiser: [f64; 2],
    /// The Hessian's eigenvalues, and the angle of the first eigenvector.
    curvatures: [f64; 2],
    angle: f64,
}

impl Contours {
    /// `None` unless the experiment writes out a matrix of two independent columns, and its data.
    pub fn of(experiment: &Experiment) -> Option<Self> {
        let (mut a, mut b, mut c, mut p, mut q) = (0.0, 0.0, 0.0, 0.0, 0.0);
        for (row, v) in
            experiment.operator.rows.as_ref()?.iter().zip(experiment.data.values.as_ref()?)
        {
            let &[x, y] = &row[..] else { return None };
            (a, b, c, p, q) = (a + x * x, b + x * y, c + y * y, p + x * v, q + y * v);
        }
        let (determinant, spread) = (a * c - b * b, f64::hypot((a - c) / 2.0, b));
        (determinant > 0.0).then(|| Self {
            minimiser: [(c * p - b * q) / determinant, (a * q - b * p) / determinant],
            curvatures: [(a + c) / 2.0 + spread, (a + c) / 2.0 - spread],
            angle: f64::atan2(2.0 * b, a - c) / 2.0,
        })
    }

    /// The unknowns at a position from (0, 0) at the top left to (1, 1), kept inside the picture.
    pub fn unknowns_at(self, (across, down): (f64, f64)) -> [f64; 2] {
        let offset = |share: f64, size: f64| (share.clamp(0.02, 0.98) - 0.5) * size / UNIT;
        let point =
            [self.minimiser[0] + offset(across, SIZE.0), self.minimiser[1] - offset(down, SIZE.1)];
        point.map(|value| (value * 100.0).round() / 100.0)
    }

    /// The reverse of [`Self::unknowns_at`].
    pub fn position_of(self, [x, y]: [f64; 2]) -> (f64, f64) {
        (
            0.5 + (x - self.minimiser[0]) * UNIT / SIZE.0,
            0.5 - (y - self.minimiser[1]) * UNIT / SIZE.1,
        )
    }

    /// Draws each named path of iterates.
    pub fn svg(self, paths: &[(String, Vec<[f64; 2]>)], theme: Theme) -> String {
        let (width, height) = SIZE;
        let [background, text, muted] =
            [Colour::Background, Colour::Text, Colour::Muted].map(|colour| theme.css(colour));
        let place = |&point: &[f64; 2]| {
            // A run that diverges leaves the picture, but must stay within what SVG can draw.
            let (across, down) = self.position_of(point);
            format!(
                "{:.1},{:.1}",
                width * across.clamp(-99.0, 99.0),
                height * down.clamp(-99.0, 99.0)
            )
        };
        let dot = |point, radius, fill: &str| {
            format!(
                r#"<circle transform="translate({})" r="{radius}" fill="{fill}" stroke="{background}"/>"#,
                place(point)
            )
        };
        let mut svg = format!(
            r#"<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {width} {height}" font-family="Inter, sans-serif" font-size="15"><rect width="100%" height="100%" fill="{background}"/>"#
        );
        for level in 1..=16 {
            let [rx, ry] = self.curvatures.map(|curvature| {
                0.22 * f64::from(level) * UNIT * (self.curvatures[0] / curvature).sqrt()
            });
            let (centre, turn) = (place(&self.minimiser), -self.angle.to_degrees());
            svg += &format!(
                r#"<ellipse transform="translate({centre}) rotate({turn:.1})" rx="{rx:.1}" ry="{ry:.1}" fill="{muted}" fill-opacity=".012" stroke="{muted}" stroke-opacity=".3"/>"#
            );
        }
        for (index, (name, path)) in paths.iter().enumerate() {
            let (colour, points) = (
                theme.css(Colour::Run(index)),
                path.iter().map(place).collect::<Vec<_>>().join(" "),
            );
            let (name, y) = (name.replace('&', "&amp;").replace('<', "&lt;"), 26 + 22 * index);
            svg += &format!(
                r#"<polyline points="{points}" fill="none" stroke="{colour}" stroke-width="1.8" stroke-opacity=".85" stroke-linejoin="round"/><circle cx="455" cy="{}" r="5" fill="{colour}"/><text x="466" y="{y}" fill="{text}">{name}</text>"#,
                y - 5
            );
            svg.extend(path.last().map(|end| dot(end, 5, &colour)));
        }
        svg += &format!(
            r#"<path d="M{}m-6 0h12m-6-6v12" stroke="{text}" stroke-width="1.5"/>"#,
            place(&self.minimiser)
        );
        if let Some(start) = paths.first().and_then(|(_, path)| path.first()) {
            svg += &dot(start, 9, &text);
            svg += &format!(
                r#"<text transform="translate({})" x="14" y="-6" fill="{text}">start</text>"#,
                place(start)
            );
        }
        svg + "</svg>"
    }
}
