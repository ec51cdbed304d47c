//! The iterates of least squares in two unknowns, drawn on its contours as SVG.

use super::plane::{Plane, UNIT};
use crate::app::plot::{Colour, Theme};
use crate::experiment::Experiment;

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

    pub fn plane(self) -> Plane {
        Plane { centre: self.minimiser }
    }

    /// Draws each named path of iterates.
    pub fn svg(self, paths: &[(String, Vec<[f64; 2]>)], theme: Theme) -> String {
        let (plane, mut svg) = (self.plane(), String::new());
        let [text, muted] = [Colour::Text, Colour::Muted].map(|colour| theme.css(colour));
        for level in 1..=16 {
            let [rx, ry] = self.curvatures.map(|curvature| {
                0.22 * f64::from(level) * UNIT * (self.curvatures[0] / curvature).sqrt()
            });
            let (centre, turn) = (plane.place(self.minimiser), -self.angle.to_degrees());
            svg += &format!(
                r#"<ellipse transform="translate({centre}) rotate({turn:.1})" rx="{rx:.1}" ry="{ry:.1}" fill="{muted}" fill-opacity=".012" stroke="{muted}" stroke-opacity=".3"/>"#
            );
        }
        for (index, (name, path)) in paths.iter().enumerate() {
            let (colour, points) = (theme.css(Colour::Run(index)), plane.points(path));
            let (name, y) = (name.replace('&', "&amp;").replace('<', "&lt;"), 26 + 22 * index);
            svg += &format!(
                r#"<polyline points="{points}" fill="none" stroke="{colour}" stroke-width="1.8" stroke-opacity=".85" stroke-linejoin="round"/><circle cx="455" cy="{}" r="5" fill="{colour}"/><text x="466" y="{y}" fill="{text}">{name}</text>"#,
                y - 5
            );
            svg.extend(path.last().map(|&end| plane.dot(end, 5, Colour::Run(index), theme)));
        }
        svg += &format!(
            r#"<path d="M{}m-6 0h12m-6-6v12" stroke="{text}" stroke-width="1.5"/>"#,
            plane.place(self.minimiser)
        );
        if let Some(&start) = paths.first().and_then(|(_, path)| path.first()) {
            svg += &plane.dot(start, 9, Colour::Text, theme);
            svg += &plane.label(start, "start", false, Colour::Text, theme);
        }
        Plane::svg(&svg, theme)
    }
}
