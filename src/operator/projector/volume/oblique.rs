//! Any ray through a brick, one step at a time: for tilted detectors, laminography and steep rays.
#![allow(unsafe_code)]

use std::ops::Range;

use crate::operator::brick::{Brick, Table};
use crate::operator::pose::{Point, Pose, overlap};
use crate::operator::projector::path::Path;

/// A ray inside a brick.
struct Walk {
    /// Along each of the two axes that it does not step through.
    paths: [Path; 2],
    /// Of those axes, and of the one that it steps through.
    strides: [isize; 3],
    planes: Range<usize>,
    /// From one plane to the next.
    length: f32,
}

impl Walk {
    #[inline(always)]
    fn new((end, direction): (Point, Point), voxel: Point, brick: &Brick) -> Option<Self> {
        let [deep, down, across] = [direction[0].abs(), direction[1].abs(), direction[2].abs()];
        let [first, second, main] = match () {
            _ if deep > down && deep > across => [2, 1, 0],
            _ if down >= across => [0, 2, 1],
            _ => [0, 1, 2],
        };
        let (per_plane, start) =
            (direction[main].recip(), |axis: usize| brick.block[axis].start as f64);
        let slope = |axis: usize| direction[axis] * per_plane;
        let path = |axis: usize| {
            let cell = end[axis] - start(axis) + (start(main) - end[main]) * slope(axis);
            Path::new(cell, slope(axis), 1.0, (brick.side(main), brick.side(axis)))
        };
        let paths = [path(first), path(second)];
        let planes = overlap(&paths[0].lines(), &paths[1].lines());
        let (stride, square) = (
            |axis: usize| brick.strides[axis] as isize,
            |axis: usize| (slope(axis) * voxel[axis]).powi(2),
        );
        (!planes.is_empty()).then(|| Self {
            paths,
            strides: [stride(first), stride(second), stride(main)],
            planes,
            length: (square(0) + square(1) + square(2)).sqrt() as f32,
        })
    }

    /// The four voxels around it in a plane, and its share of the way along each axis. They are
    /// within the brick's margins.
    #[inline(always)]
    fn corners(&self, brick: &Brick, plane: usize) -> ([*mut f32; 4], f32, f32) {
        let ((i, f), (j, g)) = (self.paths[0].crossing(plane), self.paths[1].crossing(plane));
        let [first, second, main] = self.strides;
        let at = i * first + j * second + plane as isize * main;
        (
            [
                brick.at(at),
                brick.at(at + first),
                brick.at(at + second),
                brick.at(at + first + second),
            ],
            f,
            g,
        )
    }
}

/// Adds a brick's share to some rows and bins of a view.
///
/// # Safety
/// The table must hold them.
#[inline(always)]
pub(super) unsafe fn project(
    pose: &Pose,
    voxel: Point,
    brick: &Brick,
    [rows, bins]: [Range<usize>; 2],
    data: Table,
) {
    for bin in bins {
        for row in rows.clone() {
            let Some(walk) = Walk::new(pose.ray(row, bin), voxel, brick) else { continue };
            let mut sum = 0.0;
            for plane in walk.planes.clone() {
                let ([a, b, c, d], f, g) = walk.corners(brick, plane);
                let (near, far) = unsafe { (*a + f * (*b - *a), *c + f * (*d - *c)) };
                sum += near + g * (far - near);
            }
            unsafe { *data.at(row, bin) += walk.length * sum };
        }
    }
}

/// The adjoint of [`project`], added to the brick.
///
/// # Safety
/// As there.
#[inline(always)]
pub(super) unsafe fn backproject(
    pose: &Pose,
    voxel: Point,
    brick: &Brick,
    [rows, bins]: [Range<usize>; 2],
    data: Table,
) {
    for bin in bins {
        for row in rows.clone() {
            let Some(walk) = Walk::new(pose.ray(row, bin), voxel, brick) else { continue };
            let value = walk.length * unsafe { *data.at(row, bin) };
            for plane in walk.planes.clone() {
                let ([a, b, c, d], f, g) = walk.corners(brick, plane);
                let (near, far) = (value - g * value, g * value);
                unsafe {
                    *a += near - f * near;
                    *b += f * near;
                    *c += far - f * far;
                    *d += f * far;
                }
            }
        }
    }
}
