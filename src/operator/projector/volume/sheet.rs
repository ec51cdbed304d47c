//! The rays of one column of an upright detector, inside a brick. They share a path in (x, y).
#![allow(unsafe_code)]

use std::ops::Range;

use crate::operator::brick::Brick;
use crate::operator::pose::{Point, Pose, between};
use crate::operator::projector::path::Path;
use crate::simd::Vector;

/// A number that changes evenly from one line, or one detector row, to the next.
#[derive(Clone, Copy)]
pub(super) struct Linear {
    pub first: f64,
    pub step: f64,
}

impl Linear {
    #[inline(always)]
    pub fn at(self, index: usize) -> f64 {
        self.first + index as f64 * self.step
    }
}

pub(super) struct Sheet {
    path: Path,
    /// From one line to the next in the brick, and from one cell.
    strides: [isize; 2],
    /// The lines on which it is in the brick. There is at least one.
    pub lines: Range<usize>,
    /// On each line, the slice of the brick that the first row's ray is at.
    pub height: Linear,
    /// On each line, the slices from one row's ray to the next.
    pub spacing: Linear,
    /// For each row, how far its ray rises in a step, over the step's length in (x, y).
    climb: Linear,
}

impl Sheet {
    #[inline(always)]
    pub fn new(pose: &Pose, bin: usize, voxel: Point, brick: &Brick) -> Option<Self> {
        let (end, direction) = pose.ray(0, bin);
        let (main, other) = if direction[1].abs() >= direction[2].abs() { (1, 2) } else { (2, 1) };
        let (per_line, start) =
            (direction[main].recip(), |axis: usize| brick.block[axis].start as f64);
        // The share of `direction` that leads from the detector to the brick's first line.
        let way = (start(main) - end[main]) * per_line;
        let place = |axis: usize| end[axis] - start(axis) + way * direction[axis];
        let shape = (brick.side(main), brick.side(other));
        let path = Path::new(place(other), direction[other] * per_line, voxel[1], shape);
        let (fanning, lift) = (
            if pose.diverges { pose.up[0] } else { 0.0 },
            voxel[0] / f64::from(path.length) * per_line,
        );
        (!path.lines().is_empty()).then(|| Self {
            path,
            strides: [brick.strides[main] as isize, brick.strides[other] as isize],
            lines: path.lines(),
            height: Linear { first: place(0), step: direction[0] * per_line },
            spacing: Linear { first: pose.up[0] + way * fanning, step: per_line * fanning },
            climb: Linear { first: direction[0] * lift, step: fanning * lift },
        })
    }

    /// The pillars on either side of it on one of its lines, and their weights.
    #[inline(always)]
    pub fn pillars(&self, brick: &Brick, line: usize) -> ([*mut f32; 2], [f32; 2]) {
        let (cell, share) = self.path.crossing(line);
        let near = line as isize * self.strides[0] + cell * self.strides[1];
        ([brick.at(near), brick.at(near + self.strides[1])], [1.0 - share, share])
    }

    /// The least and the greatest value that something monotonic takes on its lines.
    #[inline(always)]
    pub fn extremes(&self, value: impl Fn(usize) -> f64) -> (f64, f64) {
        let (first, last) = (value(self.lines.start), value(self.lines.end - 1));
        if first < last { (first, last) } else { (last, first) }
    }

    /// The rows, out of `count`, whose rays come within a slice of the brick.
    #[inline(always)]
    pub fn rows(&self, brick: &Brick, count: usize) -> Range<usize> {
        let reaching = |slice: f64| {
            self.extremes(|line| (slice - self.height.at(line)) / self.spacing.at(line))
        };
        between(reaching(-1.0).0, reaching(brick.side(0) as f64).1, count)
    }

    /// The length of a step in (x, y).
    #[inline(always)]
    pub fn level_length(&self) -> f32 {
        self.path.length
    }

    /// to ← from times each ray's length per step, for `count` rows from `first_row` on.
    ///
    /// # Safety
    /// Both must have room for whole vectors.
    #[inline(always)]
    pub unsafe fn weigh<V: Vector>(
        &self,
        first_row: usize,
        count: usize,
        from: *const f32,
        to: *mut f32,
    ) {
        let (first, step) = (V::splat(self.climb.first as f32), V::splat(self.climb.step as f32));
        let mut rows = V::ramp(first_row as i32, 1);
        for k in (0..count).step_by(V::LANES) {
            let climb = V::from_integers(rows).mul_add(step, first);
            let length = climb.mul_add(climb, V::splat(1.0)).sqrt().mul(V::splat(self.path.length));
            unsafe { V::load(from.add(k)).mul(length).store(to.add(k)) };
            rows = V::advance(rows, V::LANES as i32);
        }
    }
}
