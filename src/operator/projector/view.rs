//! The rays of one view, as tables for the kernels.

use std::ops::Range;

use crate::array::Grid;
use crate::operator::geometry::{Geometry, sin_cos_deg};

/// Positions along a line are fixed-point numbers of cells, with this many bits of fraction.
pub(super) const FRACTION_BITS: u32 = 32;
/// One cell, as a position.
pub(super) const CELL: i64 = 1 << FRACTION_BITS;
/// Slopes drop two bits, so that ±1 fits in an `i32`.
const SLOPE_UNIT: i64 = 4;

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

/// A ray's way through the lines.
#[derive(Clone, Copy)]
pub(super) struct Path {
    /// Where it crosses line 0.
    origin: i64,
    slope: i32,
    /// Its length from one line to the next.
    pub length: f32,
    /// See [`Self::lines`].
    first: u16,
    end: u16,
}

impl Path {
    /// The path through `cell` on line 0 of an image with `count` lines of `cells` pixels.
    fn new(cell: f64, slope: f64, pixel: f64, (count, cells): (usize, usize)) -> Self {
        let mut path = Self {
            // A ray this far away misses any image, and sums of positions cannot overflow.
            origin: (cell.clamp(-1e6, 1e6) * CELL as f64) as i64,
            slope: (slope.clamp(-1.0, 1.0) * (CELL / SLOPE_UNIT) as f64) as i32,
            length: (pixel * (1.0 + slope * slope).sqrt()) as f32,
            first: 0,
            end: 0,
        };
        // Seen from the side that the ray comes from, it is inside while 0 < ahead < width.
        let width = (cells as i64 + 1) * CELL;
        let ahead = if path.slope >= 0 { path.origin + CELL } else { width - CELL - path.origin };
        let speed = path.slope().abs();
        let first_line_at = |distance: i64| match distance - ahead {
            ..=0 => 0,
            gap if gap > (count as i64 - 1) * speed => count as u16,
            gap => ((gap + speed - 1) / speed) as u16,
        };
        (path.first, path.end) = (first_line_at(1), first_line_at(width));
        path
    }

    /// How far it moves along the lines per step: at most one [`CELL`] either way.
    #[inline(always)]
    pub fn slope(&self) -> i64 {
        i64::from(self.slope) * SLOPE_UNIT
    }

    /// Where it crosses a line.
    #[inline(always)]
    pub fn position(&self, line: usize) -> i64 {
        self.origin + line as i64 * self.slope()
    }

    /// Exactly the lines on which it is less than a cell from the image's first or last pixel, or
    /// between them. The kernels' memory safety rests on this.
    #[inline(always)]
    pub fn lines(&self) -> Range<usize> {
        self.first.into()..self.end.into()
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

    /// The runs of bins whose rays step through `lines`.
    pub fn bins(&self, lines: Lines) -> impl Iterator<Item = Range<usize>> {
        self.runs.iter().filter(move |run| run.0 == lines).map(|run| run.1.clone())
    }
}
