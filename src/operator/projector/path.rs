//! A ray's way through a plane of pixels. It steps through *lines*, and interpolates between their *cells*.

use std::ops::Range;

/// Positions along a line are fixed-point numbers of cells, with this many bits of fraction.
pub(super) const FRACTION_BITS: u32 = 32;
/// One cell, as a position.
pub(super) const CELL: i64 = 1 << FRACTION_BITS;
/// Slopes drop two bits, so that ±1 fits in an `i32`.
const SLOPE_UNIT: i64 = 4;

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
    #[inline(always)]
    pub fn new(cell: f64, slope: f64, pixel: f64, (count, cells): (usize, usize)) -> Self {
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

    /// The cell before it on a line, and its share of the way to the next.
    #[inline(always)]
    pub fn crossing(&self, line: usize) -> (isize, f32) {
        let position = self.position(line);
        (
            (position >> FRACTION_BITS) as isize,
            (position as u32 >> 8) as i32 as f32 / (1 << 24) as f32,
        )
    }

    /// Exactly the lines on which it is less than a cell from the image's first or last pixel, or
    /// between them. The kernels' memory safety rests on this.
    #[inline(always)]
    pub fn lines(&self) -> Range<usize> {
        self.first.into()..self.end.into()
    }
}
