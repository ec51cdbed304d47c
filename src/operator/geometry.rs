//! Where the rays of a scanner run.

use std::sync::Arc;

use super::identity::pick;
use super::pose::Pose;
use crate::array::Grid;
use crate::error::first_fault;
use crate::{Error, Result};

/// The shape of the beam.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Beam {
    /// All rays of a view are parallel.
    Parallel,
    /// The rays of a view run from one point to a flat detector. Through a volume, it is a cone.
    Fan {
        /// From the source to the axis of rotation.
        source_origin: f64,
        /// From the axis of rotation to the detector.
        origin_detector: f64,
    },
}

/// A scanner and its image, in ASTRA's conventions. All lengths share one unit.
///
/// The image is centred on the origin, with row 0 at the top (+y). For a view at angle θ, let
/// u = (cos θ, sin θ) and w = (−sin θ, cos θ). A parallel ray passes through s·u along w, where s
/// is the [position of its bin](Self::bin_position). A fan ray lies on the line from
/// −`source_origin`·w to `origin_detector`·w + s·u.
///
/// Slices and detector rows both count along +z, and a ray through a volume ends t further along z,
/// where t is the [position of its row](Self::row_position). A view then holds its rows in turn.
///
/// ```
/// use sinoptic::operator::{Beam, Geometry, Grid, Operator, Projector};
///
/// let mut scanner = Geometry::parallel(Grid::new(64, 64), 1, 96);
/// scanner.angles_deg = Geometry::even_angles(90, 360.0);
/// scanner.beam = Beam::Fan { source_origin: 200.0, origin_detector: 100.0 };
/// assert_eq!(Projector::new(scanner)?.data_shape(), (90, 96));
/// # Ok::<(), sinoptic::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Geometry {
    /// The shape of the image.
    pub grid: Grid,
    /// The side of a pixel.
    pub pixel: f64,
    /// The angle θ of each view, in any order.
    pub angles_deg: Vec<f64>,
    /// The number of detector bins.
    pub bins: usize,
    /// The distance between two bins, on the detector.
    pub pitch: f64,
    /// How many bins past the detector's middle the axis of rotation projects.
    pub offset: f64,
    /// Parallel or fan.
    pub beam: Beam,
    /// The distance between two slices, if it is not `pixel`.
    pub slice_pitch: Option<f64>,
    /// The number of rows of bins.
    pub detector_rows: usize,
    /// The distance between two rows, on the detector, if it is not `pitch`.
    pub row_pitch: Option<f64>,
    /// How many rows past the detector's middle the plane z = 0 meets it.
    pub row_offset: f64,
    /// See [`Self::along`].
    pub(crate) vectors: Option<Arc<[[f64; 12]]>>,
}

/// A line through the image in pixel indices: it passes through (row, column) and runs along
/// (down, across).
#[derive(Clone, Copy)]
pub(super) struct Ray {
    pub row: f64,
    pub column: f64,
    pub down: f64,
    pub across: f64,
}

impl Geometry {
    /// The most pixels along a side of the image, and the most bins.
    pub(crate) const MAX_SIDE: usize = 16_384;

    /// A parallel beam with `views` views spread evenly over 180°, and pixels and bins of size 1.
    /// A volume has a detector row for each slice.
    pub fn parallel(grid: Grid, views: usize, bins: usize) -> Self {
        let angles_deg = Self::even_angles(views, 180.0);
        Self {
            grid,
            pixel: 1.0,
            angles_deg,
            bins,
            pitch: 1.0,
            offset: 0.0,
            beam: Beam::Parallel,
            slice_pitch: None,
            detector_rows: grid.slices,
            row_pitch: None,
            row_offset: 0.0,
            vectors: None,
        }
    }

    /// The same scanner on a free path, in ASTRA's layout. For each view: the source, or for a
    /// parallel beam the rays' direction; the detector's centre; the step between bins; and the step
    /// between rows, each as (x, y, z). They replace angles, distances, pitches and offsets.
    #[must_use]
    pub fn along(self, vectors: &[[f64; 12]]) -> Self {
        // The direction of the bins stands in for the angle.
        let angle = |view: &[f64; 12]| libm::atan2(view[7], view[6]).to_degrees();
        Self {
            angles_deg: vectors.iter().map(angle).collect(),
            vectors: Some(vectors.into()),
            ..self
        }
    }

    /// The angles k · `span_deg` / `views`, for k from 0 to `views` − 1.
    pub fn even_angles(views: usize, span_deg: f64) -> Vec<f64> {
        (0..views).map(|view| view as f64 * span_deg / views as f64).collect()
    }

    /// The number of views.
    pub fn views(&self) -> usize {
        self.angles_deg.len()
    }

    /// s, the distance along the detector from the axis's projection to the middle of a bin.
    pub fn bin_position(&self, bin: usize) -> f64 {
        (bin as f64 - (self.bins as f64 - 1.0) / 2.0 - self.offset) * self.pitch
    }

    /// t, the height of the middle of a detector row.
    pub fn row_position(&self, row: usize) -> f64 {
        (row as f64 - (self.detector_rows as f64 - 1.0) / 2.0 - self.row_offset) * self.row_step()
    }

    pub(crate) fn row_step(&self) -> f64 {
        self.row_pitch.unwrap_or(self.pitch)
    }

    /// The distance between two bins, scaled down to the axis of rotation.
    pub(crate) fn pitch_at_axis(&self) -> f64 {
        match self.beam {
            Beam::Parallel => self.pitch,
            Beam::Fan { source_origin, origin_detector } => {
                self.pitch * source_origin / (source_origin + origin_detector)
            }
        }
    }

    /// 1 / `source_origin`, which is 0 for a parallel beam.
    pub(super) fn divergence(&self) -> f64 {
        match self.beam {
            Beam::Parallel => 0.0,
            Beam::Fan { source_origin, .. } => 1.0 / source_origin,
        }
    }

    /// A voxel's sides, along slices, rows and columns.
    pub(crate) fn voxel(&self) -> [f64; 3] {
        [self.slice_pitch.unwrap_or(self.pixel), self.pixel, self.pixel]
    }

    /// The fewest slices that a circular scan's rays all stay within, inside the circle that fits the
    /// image. It is odd or even as the grid's number is.
    pub(crate) fn slices_seen(&self) -> Option<usize> {
        let furthest =
            self.row_position(0).abs().max(self.row_position(self.detector_rows - 1).abs());
        let radius = self.grid.rows.max(self.grid.columns) as f64 * self.pixel / 2.0;
        let height =
            furthest * self.pitch_at_axis() / self.pitch * (1.0 + radius * self.divergence());
        let slices = (2.0 * height / self.voxel()[0] + 1.0 - 1e-3).ceil().min(1e9) as usize;
        self.vectors.is_none().then_some(slices + (slices + self.grid.slices) % 2)
    }

    /// Whether all rays lie in the one slice.
    pub(crate) fn is_planar(&self) -> bool {
        self.grid.slices == 1
            && self.detector_rows == 1
            && self.row_offset == 0.0
            && self.vectors.is_none()
    }

    /// The same scanner with only these views.
    pub(super) fn keep(&self, views: &[usize]) -> Self {
        let vectors = self.vectors.as_ref().map(|vectors| pick(vectors, views).into());
        Self { angles_deg: pick(&self.angles_deg, views), vectors, ..*self }
    }

    /// A view as [`Self::along`] takes it.
    fn vectors_of(&self, view: usize) -> [f64; 12] {
        if let Some(vectors) = &self.vectors {
            return vectors[view];
        }
        let (sin, cos) = sin_cos_deg(self.angles_deg[view]);
        let (source, detector) = match self.beam {
            Beam::Parallel => (1.0, 0.0),
            Beam::Fan { source_origin, origin_detector } => (-source_origin, origin_detector),
        };
        let (s, t) = (-self.offset * self.pitch, -self.row_offset * self.row_step());
        let source = [-source * sin, source * cos, 0.0];
        let centre = [s * cos - detector * sin, s * sin + detector * cos, t];
        let steps = [[self.pitch * cos, self.pitch * sin, 0.0], [0.0, 0.0, self.row_step()]];
        std::array::from_fn(|k| [source, centre, steps[0], steps[1]][k / 3][k % 3])
    }

    /// A view in the volume's indices.
    pub(super) fn pose(&self, view: usize) -> Pose {
        let (detector, diverges) = ([self.detector_rows, self.bins], self.beam != Beam::Parallel);
        Pose::new(&self.vectors_of(view), diverges, detector, self.grid, self.voxel())
    }

    /// Refuses a scanner that cannot exist.
    pub(crate) fn validate(&self) -> Result<()> {
        let Grid { slices, rows, columns, planes, .. } = self.grid;
        if planes != 1 {
            return Err(Error::new("a scanner cannot project a complex image", "Use a real image"));
        }
        let counts = [
            ("slices", slices),
            ("image rows", rows),
            ("image columns", columns),
            ("`bins`", self.bins),
            ("`detector_rows`", self.detector_rows),
        ];
        for (what, count) in counts {
            if !(1..=Self::MAX_SIDE).contains(&count) {
                let remedy = format!("Use between 1 and {}", Self::MAX_SIDE);
                return Err(Error::new(format!("the number of {what} is {count}"), remedy));
            }
        }
        if self.angles_deg.is_empty() {
            return Err(Error::new(
                "the scan has no views",
                "Give `views` of 1 or more, or a list `angles_deg`",
            ));
        }
        check_length("pixel", self.pixel)?;
        check_length("slice_pitch", self.voxel()[0])?;
        if let Some(vectors) = &self.vectors {
            return self.validate_vectors(vectors);
        }
        if let Some(view) = self.angles_deg.iter().position(|angle| !angle.is_finite()) {
            let cause = format!("the angle of view {view} is {}", self.angles_deg[view]);
            return Err(Error::new(cause, "Give every angle as a finite number of degrees"));
        }
        check_length("pitch", self.pitch)?;
        check_length("row_pitch", self.row_step())?;
        for (key, offset, unit) in
            [("offset", self.offset, "bins"), ("row_offset", self.row_offset, "rows")]
        {
            if !(offset as f32).is_finite() {
                return Err(Error::new(
                    format!("`{key}` is {offset:?}"),
                    format!("Give a finite number of {unit}"),
                ));
            }
        }
        match self.beam {
            Beam::Parallel => Ok(()),
            Beam::Fan { source_origin, origin_detector } => {
                self.validate_fan(source_origin, origin_detector)
            }
        }
    }

    fn validate_vectors(&self, vectors: &[[f64; 12]]) -> Result<()> {
        const LAYOUT: &str = "Give each view the source (or the rays' direction), the detector's centre, the step between bins and the step between rows, each as x, y, z";
        if vectors.len() != self.views() {
            let cause = format!(
                "there are {} angles, but vectors for {} views",
                self.views(),
                vectors.len()
            );
            return Err(Error::new(cause, "Leave the angles as the vectors set them"));
        }
        for (view, numbers) in vectors.iter().enumerate() {
            let (is_zero, pose) =
                (|first: usize| numbers[first..][..3] == [0.0; 3], self.pose(view));
            first_fault([
(!numbers.iter().all(|&number| (number as f32).is_finite()), "a number is NaN or infinite", LAYOUT),
(is_zero(6), "the step between bins is zero", LAYOUT),
(is_zero(9), "the step between detector rows is zero", LAYOUT),
(is_zero(0) && self.beam == Beam::Parallel, "the rays' direction is zero", LAYOUT),
(pose.has_source_inside(self.grid), "the source is inside the volume", "Give the vectors in the unit of `pixel`, or reduce `pixel` or `size`. If they start with a direction, use `kind = \"parallel\"`"),
(pose.is_degenerate(), "the rays run along the detector, or its two steps are parallel", LAYOUT),
])
.map_err(|error| error.at(format!("view {view}")))?;
        }
        Ok(())
    }

    fn validate_fan(&self, source_origin: f64, origin_detector: f64) -> Result<()> {
        check_length("source_origin", source_origin)?;
        if origin_detector != 0.0 {
            check_length("origin_detector", origin_detector)?;
        }
        let half = |pixels: usize| pixels as f64 * self.pixel / 2.0;
        let (height, width) = (half(self.grid.rows), half(self.grid.columns));
        let inside = |angle: &f64| {
            let (sin, cos) = sin_cos_deg(*angle);
            source_origin * sin.abs() < width && source_origin * cos.abs() < height
        };
        let Some(angle) = self.angles_deg.iter().find(|angle| inside(angle)) else { return Ok(()) };
        let object = if self.grid.slices > 1 { "volume" } else { "image" };
        Err(Error::new(
            format!(
                "`source_origin` = {source_origin} puts the source inside the {object} at {angle}°"
            ),
            format!(
                "Move it beyond the {object}'s corners, {:.4e} from the axis, or reduce `pixel`",
                height.hypot(width)
            ),
        ))
    }

    /// The ray that ends in `bin`, in the view whose angle has this sine and cosine.
    pub(super) fn ray(&self, (sin, cos): (f64, f64), bin: usize) -> Ray {
        let s = self.bin_position(bin);
        // Where the ray crosses the line through the origin along u, and its drift along u per unit of w.
        let (crossing, tilt) = match self.beam {
            Beam::Parallel => (s, 0.0),
            Beam::Fan { source_origin, origin_detector } => {
                let tilt = s / (source_origin + origin_detector);
                (source_origin * tilt, tilt)
            }
        };
        let middle = |pixels: usize| (pixels as f64 - 1.0) / 2.0;
        Ray {
            row: middle(self.grid.rows) - crossing / self.pixel * sin,
            column: middle(self.grid.columns) + crossing / self.pixel * cos,
            down: -(cos + tilt * sin),
            across: tilt * cos - sin,
        }
    }
}

/// Lengths end up as `f32` weights, so they must be positive there too.
fn check_length(key: &str, length: f64) -> Result<()> {
    if length > 0.0 && (length as f32).is_normal() {
        return Ok(());
    }
    Err(Error::new(
        format!("`{key}` is {length:?}"),
        "Give a positive length, between 1e-37 and 1e38",
    ))
}

/// Exact at multiples of 90°, and the same on every platform.
pub(super) fn sin_cos_deg(angle: f64) -> (f64, f64) {
    let angle = angle.rem_euclid(360.0);
    let quarters = (angle / 90.0).round();
    let (sin, cos) = libm::sincos((angle - 90.0 * quarters).to_radians());
    match quarters as u8 % 4 {
        0 => (sin, cos),
        1 => (cos, -sin),
        2 => (-sin, -cos),
        _ => (-cos, sin),
    }
}
