//! A point and its prox in two unknowns, drawn with the two level sets that touch there.

use super::plane::{Plane, UNIT};
use crate::app::plot::{Colour, Theme};
use crate::experiment::Experiment;
use crate::function::Regulariser;

/// Far outside the picture.
const FAR: f64 = 9.0;

#[derive(Clone, PartialEq)]
pub struct ProxPicture {
    /// The prox's argument, which is the data of a denoising problem.
    pub point: [f64; 2],
    regulariser: Regulariser,
    lower: Option<f64>,
}

impl ProxPicture {
    pub const PLANE: Plane = Plane { centre: [0.0; 2] };

    /// `None` unless the experiment writes out two values.
    pub fn of(experiment: &Experiment) -> Option<Self> {
        let point = experiment.data.values.as_deref()?.try_into().ok()?;
        Some(Self {
            point,
            regulariser: experiment.objective.regulariser,
            lower: experiment.objective.lower,
        })
    }

    /// The outline of the points whose penalty is no more than this one's.
    fn level_set(&self, [x, y]: [f64; 2]) -> Vec<[f64; 2]> {
        let round = |step: u8| (f64::from(step) * std::f64::consts::TAU / 90.0).sin_cos();
        let (sum, gap) = (x.abs() + y.abs(), (x - y).abs());
        match (self.regulariser, self.lower) {
            (Regulariser::L1, _) => vec![[sum, 0.0], [0.0, sum], [-sum, 0.0], [0.0, -sum]],
            (Regulariser::Tikhonov, _) => {
                (0..90).map(round).map(|(s, c)| [c, s].map(|it| it * x.hypot(y))).collect()
            }
            (Regulariser::Tv, _) => {
                vec![[-FAR, gap - FAR], [FAR, FAR + gap], [FAR, FAR - gap], [-FAR, -FAR - gap]]
            }
            (_, Some(lower)) => vec![[lower, lower], [FAR, lower], [FAR, FAR], [lower, FAR]],
            _ => Vec::new(),
        }
    }

    /// `prox` is missing while it is being computed.
    pub fn svg(&self, prox: Option<[f64; 2]>, theme: Theme) -> String {
        let (plane, z, blue) = (Self::PLANE, self.point, Colour::Run(0));
        let [muted, shade] = [Colour::Muted, blue].map(|colour| theme.css(colour));
        let line = |from, to, style: &str| {
            format!(
                r#"<polyline points="{}" stroke="{muted}" {style}/>"#,
                plane.points(&[from, to])
            )
        };
        let written = |name: &str, point: [f64; 2]| {
            let [x, y] = point.map(|value| (value * 100.0).round() / 100.0 + 0.0);
            format!("{name} = ({x}, {y})").replace('-', "−")
        };
        let mut svg = line([-FAR, 0.0], [FAR, 0.0], r#"opacity=".4""#)
            + &line([0.0, -FAR], [0.0, FAR], r#"opacity=".4""#);
        svg += &plane.label([2.7, 0.0], "x₁", true, Colour::Muted, theme);
        svg += &plane.label([0.0, 1.8], "x₂", true, Colour::Muted, theme);
        if let Some(p) = prox {
            let (outline, radius) =
                (plane.points(&self.level_set(p)), UNIT * f64::hypot(z[0] - p[0], z[1] - p[1]));
            svg += &format!(
                r#"<polygon points="{outline}" fill="{shade}" fill-opacity=".12" stroke="{shade}"/><circle transform="translate({})" r="{radius:.1}" fill="none" stroke="{muted}" stroke-dasharray="4 4"/>"#,
                plane.place(z)
            );
            svg += &line(z, p, r#"stroke-width="2""#);
        }
        let is_z_below = prox.is_some_and(|p| p[1] > z[1]);
        svg += &(plane.dot(z, 9, Colour::Text, theme)
            + &plane.label(z, &written("z", z), is_z_below, Colour::Text, theme));
        svg.extend(prox.map(|p| {
            plane.dot(p, 6, blue, theme)
                + &plane.label(p, &written("prox", p), !is_z_below, blue, theme)
        }));
        Plane::svg(&svg, theme)
    }
}
