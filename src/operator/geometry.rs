//! Where the rays of a scanner run.

use crate::array::Grid;
use crate::{Error, Result};

/// The shape of the beam.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Beam {
    /// All rays of a view are parallel.
    Parallel,
    /// The rays of a view run from one point to a flat detector.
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
    pub fn parallel(grid: Grid, views: usize, bins: usize) -> Self {
        let angles_deg = Self::even_angles(views, 180.0);
        Self { grid, pixel: 1.0, angles_deg, bins, pitch: 1.0, offset: 0.0, beam: Beam::Parallel }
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

    /// Refuses a scanner that cannot exist.
    pub(crate) fn validate(&self) -> Result<()> {
        let Grid { rows, columns, planes, .. } = self.grid;
        if planes != 1 {
            return Err(Error::new("a scanner cannot project a complex image", "Use a real image"));
        }
        if !self.grid.is_slice() {
            return Err(Error::new("this scanner cannot project a volume", "Use one slice"));
        }
        for (what, count) in
            [("image rows", rows), ("image columns", columns), ("`bins`", self.bins)]
        {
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
        if let Some(view) = self.angles_deg.iter().position(|angle| !angle.is_finite()) {
            let cause = format!("the angle of view {view} is {}", self.angles_deg[view]);
            return Err(Error::new(cause, "Give every angle as a finite number of degrees"));
        }
        check_length("pixel", self.pixel)?;
        check_length("pitch", self.pitch)?;
        if !(self.offset as f32).is_finite() {
            return Err(Error::new(
                format!("`offset` is {:?}", self.offset),
                "Give a finite number of bins",
            ));
        }
        match self.beam {
            Beam::Parallel => Ok(()),
            Beam::Fan { source_origin, origin_detector } => {
                self.validate_fan(source_origin, origin_detector)
            }
        }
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
        Err(Error::new(
            format!(
                "`source_origin` = {source_origin} puts the source inside the image at {angle}°"
            ),
            format!(
                "Move it beyond the image's corners, {:.4e} from the axis, or reduce `pixel`",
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
