//! The rays of one view, as tables for the kernels.

use std::ops::Range;

use crate::array::Grid;
use crate::operator::geometry::{Geometry, sin_cos_deg};
use crate::operator::projector::path::Path;

/// Angles are rounded to 2⁻³² degrees, so that quarter turns are exact.
const DEGREE: i64 = 1 << 32;

/// What a ray steps through. The kernels call these *lines*, and the pixels along one *cells*.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Lines {
    Rows,
    Columns,
}

impl Lines {
    /// The number of lines, and of cells in each.
    #[inline(always)]
    pub fn shape(self, grid: Grid) -> (usize, usize) {
        match self {
            Self::Rows => (grid.rows, grid.columns),
            Self::Columns => (grid.columns, grid.rows),
        }
    }
}

/// A view, shared by a projector and its subsets.
pub(super) struct View {
    /// From 0° up to 360°, in units of [`DEGREE`].
    angle: i64,
    /// One for each bin.
    pub paths: Vec<Path>,
    /// Which bins step through what. A fan can have some of each kind.
    runs: Vec<(Lines, Range<usize>)>,
}

impl View {
    pub fn new(geometry: &Geometry, angle_deg: f64) -> Self {
        let angle = (angle_deg.rem_euclid(360.0) * DEGREE as f64).round() as i64 % (360 * DEGREE);
        let direction = sin_cos_deg(angle as f64 / DEGREE as f64);
        let mut view = Self { angle, paths: Vec::with_capacity(geometry.bins), runs: Vec::new() };
        for bin in 0..geometry.bins {
            let ray = geometry.ray(direction, bin);
            // A quarter turn must swap rows and columns, even for a ray at exactly 45°.
            let (down, across) = (ray.down.abs(), ray.across.abs());
            let steep = down > across || ray.down == ray.across;
            let (lines, line, cell, slope) = if steep {
                (Lines::Rows, ray.row, ray.column, ray.across / ray.down)
            } else {
                (Lines::Columns, ray.column, ray.row, ray.down / ray.across)
            };
            let shape = lines.shape(geometry.grid);
            view.paths.push(Path::new(cell - line * slope, slope, geometry.pixel, shape));
            match view.runs.last_mut() {
                Some((last, bins)) if *last == lines => bins.end += 1,
                _ => view.runs.push((lines, bin..bin + 1)),
            }
        }
        view
    }

    /// The angle after some quarter turns anticlockwise.
    pub fn turned(&self, quarters: usize) -> i64 {
        (self.angle + 90 * quarters as i64 * DEGREE) % (360 * DEGREE)
    }

    /// The same for its mirror image at −θ.
    pub fn mirrored(&self, quarters: usize) -> i64 {
        (90 * quarters as i64 * DEGREE - self.angle).rem_euclid(360 * DEGREE)
    }

    /// The runs of bins whose rays step through `lines`.
    pub fn bins(&self, lines: Lines) -> impl Iterator<Item = Range<usize>> {
        self.runs.iter().filter(move |run| run.0 == lines).map(|run| run.1.clone())
    }
}
