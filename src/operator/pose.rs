//! One view of a volume, in the volume's own indices.

use std::array::from_fn;
use std::ops::Range;

use crate::array::Grid;

/// (slice, row, column)
pub(super) type Point = [f64; 3];

/// Where a view has its source and its detector.
#[derive(Clone, Copy)]
pub(super) struct Pose {
    /// Whether the rays come from a point.
    pub diverges: bool,
    /// That point, or else the rays' direction.
    source: Point,
    /// The first bin of the first row.
    corner: Point,
    /// From one row to the next.
    pub up: Point,
    /// From one bin to the next.
    pub across: Point,
    /// The numbers of rows and of bins.
    detector: [usize; 2],
    /// Resolves a vector along the first ray, `up` and `across`.
    inverse: [Point; 3],
}

impl Pose {
    /// From a view in ASTRA's layout.
    pub fn new(
        vectors: &[f64; 12],
        diverges: bool,
        detector: [usize; 2],
        grid: Grid,
        voxel: Point,
    ) -> Self {
        let step = |first: usize| -> Point {
            let [x, y, z] = [vectors[first], vectors[first + 1], vectors[first + 2]];
            [z / voxel[0], -y / voxel[1], x / voxel[2]]
        };
        let middle = |count: usize| (count as f64 - 1.0) / 2.0;
        let place = |first: usize| moved(grid.sides().map(middle), 1.0, step(first));
        let (up, across) = (step(9), step(6));
        let corner = moved(moved(place(3), -middle(detector[0]), up), -middle(detector[1]), across);
        let source = if diverges { place(0) } else { step(0) };
        Self { diverges, source, corner, up, across, detector, inverse: [[0.0; 3]; 3] }.inverted()
    }

    fn inverted(self) -> Self {
        let (first, Self { up, across, .. }) = (self.ray(0, 0).1, self);
        let normals = [cross(up, across), cross(across, first), cross(first, up)];
        let volume = dot(first, normals[0]);
        Self { inverse: normals.map(|normal| normal.map(|part| part / volume)), ..self }
    }

    /// The same rays, with the detector's rows in the opposite order.
    pub fn upside_down(self) -> Self {
        let corner = moved(self.corner, self.detector[0] as f64 - 1.0, self.up);
        Self { corner, up: self.up.map(|part| -part), ..self }.inverted()
    }

    /// Where a ray meets the detector, and its direction: the whole way from the source, if there is one.
    #[inline(always)]
    pub fn ray(&self, row: usize, bin: usize) -> (Point, Point) {
        let end = moved(moved(self.corner, row as f64, self.up), bin as f64, self.across);
        (end, if self.diverges { moved(end, -1.0, self.source) } else { self.source })
    }

    /// Whether the detector, as the source sees it, has no area.
    pub fn is_degenerate(&self) -> bool {
        let first = self.ray(0, 0).1;
        let size: f64 =
            [first, self.up, self.across].map(|side| dot(side, side).sqrt()).iter().product();
        !(1e-9..).contains(&(dot(first, cross(self.up, self.across)).abs() / size))
    }

    pub fn has_source_inside(&self, grid: Grid) -> bool {
        let inside = |(&at, side): (&f64, usize)| at > -0.5 && at < side as f64 - 0.5;
        self.diverges && self.source.iter().zip(grid.sides()).all(inside)
    }

    /// The rows and the bins outside which no ray comes within a voxel of this block of voxels.
    pub fn shadow(&self, block: &[Range<usize>; 3]) -> [Range<usize>; 2] {
        let origin = if self.diverges { self.source } else { self.corner };
        let (mut least, mut most) = ([f64::INFINITY; 2], [f64::NEG_INFINITY; 2]);
        for corner in 0..8 {
            let side = |axis: usize| match corner >> axis & 1 {
                0 => block[axis].start as f64 - 1.0,
                _ => block[axis].end as f64,
            };
            let offset = moved(from_fn(side), -1.0, origin);
            let depth = if self.diverges { dot(self.inverse[0], offset) } else { 1.0 };
            if depth <= 0.0 {
                return self.detector.map(|count| 0..count);
            }
            for axis in 0..2 {
                let at = dot(self.inverse[axis + 1], offset) / depth;
                (least[axis], most[axis]) = (least[axis].min(at), most[axis].max(at));
            }
        }
        from_fn(|axis| between(least[axis], most[axis], self.detector[axis]))
    }
}

/// The indices below `count` that lie above `least` and no higher than `most`.
#[inline(always)]
pub(super) fn between(least: f64, most: f64, count: usize) -> Range<usize> {
    let above = |at: f64| ((at + 1.0) as u32 as usize).min(count);
    above(least)..above(most)
}

/// The part that two ranges share. It may be empty.
#[inline(always)]
pub(super) fn overlap(a: &Range<usize>, b: &Range<usize>) -> Range<usize> {
    a.start.max(b.start)..a.end.min(b.end)
}

#[inline(always)]
fn moved(from: Point, times: f64, step: Point) -> Point {
    [from[0] + times * step[0], from[1] + times * step[1], from[2] + times * step[2]]
}

#[inline(always)]
pub(super) fn dot(a: Point, b: Point) -> f64 {
    a[0] * b[0] + a[1] * b[1] + a[2] * b[2]
}

fn cross(a: Point, b: Point) -> Point {
    [a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]]
}
