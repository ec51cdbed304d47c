//! A view, with the kernel that serves it.

use crate::operator::geometry::Geometry;
use crate::operator::pose::Pose;
use crate::operator::resample::MAX_TAPS;

/// The rays of an upright view lie between these many voxels apart along z.
const SPACINGS: std::ops::RangeInclusive<f64> = 2.0 / (MAX_TAPS - 1) as f64..=7.0;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Kind {
    /// Each detector row sees one slice.
    Stack,
    /// The detector's columns run along z, and no ray steps through the slices.
    Upright,
    Oblique,
}

pub(super) struct View {
    pub pose: Pose,
    pub kind: Kind,
    /// Whether `pose` has the rows in the opposite order to the data, so that they count along +z.
    pub is_flipped: bool,
}

impl View {
    pub fn new(geometry: &Geometry, view: usize) -> Self {
        let pose = geometry.pose(view);
        let upright = if pose.up[0] < 0.0 { pose.upside_down() } else { pose };
        match kind(&upright, geometry) {
            Kind::Oblique => Self { pose, kind: Kind::Oblique, is_flipped: false },
            kind => Self { pose: upright, kind, is_flipped: pose.up[0] < 0.0 },
        }
    }
}

fn kind(pose: &Pose, geometry: &Geometry) -> Kind {
    // Vectors that went through a rotation matrix keep its rounding.
    let is_nothing = |step: f64, count: usize| step.abs() * count as f64 <= 1e-6;
    let (rows, [_, height, width]) = (geometry.detector_rows, geometry.grid.sides());
    let suits = |bin: usize| {
        let ((end, lowest), highest) = (pose.ray(0, bin), pose.ray(rows - 1, bin).1);
        let axis = if lowest[1].abs() >= lowest[2].abs() { 1 } else { 2 };
        let spacing = |line: f64| {
            let towards_source =
                if pose.diverges { (line - end[axis]) / lowest[axis] } else { 0.0 };
            pose.up[0] * (1.0 + towards_source)
        };
        lowest[0].abs().max(highest[0].abs()) < lowest[axis].abs()
            && [0, [height, width][axis - 1] - 1]
                .iter()
                .all(|&line| SPACINGS.contains(&spacing(line as f64)))
    };
    if !(is_nothing(pose.up[1], rows)
        && is_nothing(pose.up[2], rows)
        && (0..geometry.bins).all(suits))
    {
        return Kind::Oblique;
    }
    let (end, direction) = pose.ray(0, 0);
    let is_level = !pose.diverges && direction[0] == 0.0 && pose.across[0] == 0.0;
    match is_level && is_nothing(pose.up[0] - 1.0, rows) && is_nothing(end[0] - end[0].round(), 1) {
        true => Kind::Stack,
        false => Kind::Upright,
    }
}
