//! Any view through a brick: for tilted detectors, laminography and steep rays.
//!
//! A few neighbouring rays fill the lanes of a vector. They share no path, so each lane fetches
//! its own four voxels in each plane. A lane that is outside the brick is held in its margin.
#![allow(unsafe_code)]

use std::ops::Range;

use crate::operator::brick::{Brick, SIDES, Table};
use crate::operator::pose::{Point, Pose, dot};
use crate::simd::{MAX_LANES, Vector, transpose};

/// Adding it rounds a smaller `f32` to a whole number, which then stands in the low bits.
const ROUND: f32 = (3 << 22) as f32;
const LANE: [f32; MAX_LANES] = [0.0, 1.0, 2.0, 3.0, 4.0, 5.0, 6.0, 7.0];

/// The two axes that a ray interpolates along, and the one that it steps through.
#[inline(always)]
fn axes(direction: Point) -> [usize; 3] {
    let [deep, down, across] = [direction[0].abs(), direction[1].abs(), direction[2].abs()];
    match () {
        _ if deep > down && deep > across => [2, 1, 0],
        _ if down >= across => [0, 2, 1],
        _ => [0, 1, 2],
    }
}

/// Takes from `rows` the first few whose rays have the same axes. They never straddle a multiple
/// of the lanes, where threads part, so that no ray's rounding depends on the number of threads.
#[inline(always)]
fn take_alike<V: Vector>(pose: &Pose, rows: &mut Range<usize>, bin: usize) -> Range<usize> {
    let (first, mut end) = (rows.start, rows.end.min((rows.start + 1).next_multiple_of(V::LANES)));
    let heading = |row: usize| {
        let direction = pose.ray(row, bin).1;
        let main = axes(direction)[2];
        (main, direction[main] > 0.0)
    };
    while heading(end - 1) != heading(first) {
        end -= 1;
    }
    rows.start = end;
    first..end
}

/// Rays of one bin inside a brick. Lanes that are left over repeat the last.
struct Bundle<V> {
    /// Along each of the two axes: where they cross plane 0, their slope, and the brick's side.
    paths: [[V; 3]; 2],
    /// Of those axes, and of the one that they step through.
    strides: [isize; 3],
    /// An even number of them, so the last may be the margin.
    planes: Range<usize>,
    /// From one plane to the next.
    lengths: V,
}

impl<V: Vector> Bundle<V> {
    #[inline(always)]
    fn new(
        pose: &Pose,
        voxel: Point,
        brick: &Brick,
        rows: &Range<usize>,
        bin: usize,
    ) -> Option<Self> {
        let (end, direction) = pose.ray(rows.start, bin);
        let [first, second, main] = axes(direction);
        // The rays are taken where they pass the brick, as `f32` is exact enough only there.
        let from = |axis: usize| end[axis] - brick.block[axis].start as f64;
        let from = [from(0), from(1), from(2)];
        let (back, spread) =
            (dot(from, direction) / dot(direction, direction), f64::from(pose.diverges));
        // SAFETY: no vector has more lanes.
        let lane = unsafe { V::load(LANE.as_ptr()) }.at_most(V::splat((rows.len() - 1) as f32));
        let (mut points, mut ways, mut square) = ([lane; 3], [lane; 3], V::splat(0.0));
        for axis in 0..3 {
            let (point, apart) =
                (from[axis] - back * direction[axis], pose.up[axis] * (1.0 - back * spread));
            let (way, turn) =
                (direction[axis] / direction[main], pose.up[axis] * spread / direction[main]);
            points[axis] = lane.mul_add(V::splat(apart as f32), V::splat(point as f32));
            ways[axis] = lane.mul_add(V::splat(turn as f32), V::splat(way as f32));
            let step = ways[axis].mul(V::splat((voxel[axis] / voxel[main]) as f32));
            square = step.mul_add(step, square);
        }

        let per_plane = V::splat(1.0).div(ways[main]);
        let (mut enter, mut leave) = (V::splat(-1.0), V::splat(brick.side(main) as f32 - 1.0));
        let mut paths = [[lane; 3]; 2];
        for (path, axis) in paths.iter_mut().zip([first, second]) {
            // The least slope keeps a level ray from dividing by zero.
            let slope = ways[axis].mul_add(per_plane, V::splat(1e-20));
            let (cell, side) =
                (points[axis].sub(points[main].mul(slope)), V::splat(brick.side(axis) as f32));
            let (low, high) = (V::splat(-1.0).sub(cell).div(slope), side.sub(cell).div(slope));
            (enter, leave) = (enter.at_least(low.at_most(high)), leave.at_most(low.at_least(high)));
            *path = [cell, slope, side];
        }
        let (mut least, mut most) = (f32::INFINITY, -1.0);
        for (enter, leave) in lanes(enter).into_iter().zip(lanes(leave)).take(V::LANES) {
            if enter < leave {
                (least, most) = (least.min(enter), leave.max(most));
            }
        }
        // Only finite paths can be held in the brick.
        let all = paths[0][0].add(paths[0][1]).add(paths[1][0]).add(paths[1][1]);
        let planes = (least + 1.0) as usize..((most + 1.0) as usize).min(brick.side(main));
        if planes.is_empty() || !all.quad_sum().iter().sum::<f32>().is_finite() {
            return None;
        }
        Some(Self {
            paths,
            strides: [
                brick.strides[first] as isize,
                brick.strides[second] as isize,
                brick.strides[main] as isize,
            ],
            planes: planes.start..planes.start + planes.len().next_multiple_of(2),
            lengths: square.sqrt().mul(per_plane).mul(V::splat(voxel[main] as f32)),
        })
    }

    /// Each ray's first voxel in a plane, as [`corner`] takes it, and its share of the way to the next along each axis.
    #[inline(always)]
    fn crossing(&self, plane: usize) -> ([f32; MAX_LANES], [V; 2]) {
        let (one, round) = (V::splat(1.0), V::splat(ROUND));
        let mut offset = V::splat((plane as i32 * self.strides[2] as i32) as f32 + ROUND);
        let mut shares = [one; 2];
        for ((share, [cell, slope, side]), stride) in
            shares.iter_mut().zip(self.paths).zip(self.strides)
        {
            let at = slope
                .mul_add(V::splat(plane as i32 as f32), cell)
                .at_least(V::splat(-1.0))
                .at_most(side);
            let below = at
                .sub(V::splat(0.5))
                .add(round)
                .sub(round)
                .at_least(V::splat(-1.0))
                .at_most(side.sub(one));
            (*share, offset) = (at.sub(below), below.mul_add(V::splat(stride as f32), offset));
        }
        (lanes(offset), shares)
    }
}

#[inline(always)]
fn lanes<V: Vector>(vector: V) -> [f32; MAX_LANES] {
    let mut lanes = [0.0; MAX_LANES];
    // SAFETY: no vector has more lanes.
    unsafe { vector.store(lanes.as_mut_ptr()) };
    lanes
}

/// A voxel, by an offset to which [`ROUND`] was added.
#[inline(always)]
fn corner(brick: &Brick, offset: f32) -> *mut f32 {
    brick.at(offset.to_bits() as isize - ROUND.to_bits() as isize)
}

/// Adds a brick's share to some rows and bins of a view.
///
/// # Safety
/// The table must hold them.
#[inline(always)]
pub(super) unsafe fn project<V: Vector>(
    pose: &Pose,
    voxel: Point,
    brick: &Brick,
    [rows, bins]: [Range<usize>; 2],
    data: Table,
) {
    for bin in bins {
        let mut rest = rows.clone();
        while !rest.is_empty() {
            let rows = take_alike::<V>(pose, &mut rest, bin);
            let Some(bundle) = Bundle::<V>::new(pose, voxel, brick, &rows, bin) else { continue };
            let ([first, second, _], zero) = (bundle.strides, V::splat(0.0));
            let mut sum = zero;
            for plane in bundle.planes.clone() {
                let ((offsets, [f, g]), mut voxels) = (bundle.crossing(plane), [zero; 4]);
                // SAFETY: a crossing's four voxels are within the brick's margins.
                unsafe {
                    if first == 1 {
                        for (k, quads) in voxels.iter_mut().enumerate() {
                            *quads = V::load_pairs(|q, far| {
                                corner(brick, offsets[4 * q + k]).offset(far as isize * second)
                            });
                        }
                        voxels = transpose(voxels);
                    } else {
                        for (values, step) in
                            voxels.iter_mut().zip([0, first, second, first + second])
                        {
                            let own =
                                |lane: usize| *corner(brick, offsets[lane % V::LANES]).offset(step);
                            *values = V::load(std::array::from_fn::<_, MAX_LANES, _>(own).as_ptr());
                        }
                    }
                }
                let [a, b, c, d] = voxels;
                let (near, far) = (f.mul_add(b.sub(a), a), f.mul_add(d.sub(c), c));
                sum = sum.add(g.mul_add(far.sub(near), near));
            }
            for (row, value) in rows.zip(lanes(sum.mul(bundle.lengths))) {
                unsafe { *data.at(row, bin) += value };
            }
        }
    }
}

/// The adjoint of [`project`], added to the brick.
///
/// # Safety
/// As there.
#[inline(always)]
pub(super) unsafe fn backproject<V: Vector>(
    pose: &Pose,
    voxel: Point,
    brick: &Brick,
    [rows, bins]: [Range<usize>; 2],
    data: Table,
) {
    // For each plane and each ray, its first voxel and what its four gain.
    let mut offsets = [[0.0; MAX_LANES]; SIDES[0] + 1];
    let mut gains = [[[0.0; 4]; MAX_LANES]; SIDES[0] + 1];
    for bin in bins {
        let mut rest = rows.clone();
        while !rest.is_empty() {
            let rows = take_alike::<V>(pose, &mut rest, bin);
            let Some(bundle) = Bundle::<V>::new(pose, voxel, brick, &rows, bin) else { continue };
            let ([first, second, _], planes) = (bundle.strides, bundle.planes.clone());
            let values: [f32; MAX_LANES] = std::array::from_fn(|lane| unsafe {
                *data.at((rows.start + lane).min(rows.end - 1), bin)
            });
            let value = unsafe { V::load(values.as_ptr()) }.mul(bundle.lengths);
            for plane in planes.clone() {
                let (own, [f, g]) = bundle.crossing(plane);
                let (far, out) = (g.mul(value), gains[plane].as_mut_ptr());
                let near = value.sub(far);
                let (b, d) = (f.mul(near), f.mul(far));
                offsets[plane] = own;
                for (k, quads) in transpose([near.sub(b), b, far.sub(d), d]).into_iter().enumerate()
                {
                    unsafe { quads.store_quads(|q| out.add(4 * q + k).cast()) };
                }
            }
            // Neighbouring rays share voxels, so they take turns. One ray's planes do not.
            let (offsets, gains) = (&offsets[planes.clone()], &gains[planes]);
            for lane in 0..rows.len().min(V::LANES) {
                for (offsets, gains) in
                    offsets.chunks_exact(V::LANES / 4).zip(gains.chunks_exact(V::LANES / 4))
                {
                    // SAFETY: a crossing's four voxels are within the brick's margins.
                    unsafe {
                        if first == 1 {
                            let at = |q: usize, far: usize| {
                                corner(brick, offsets[q][lane]).offset(far as isize * second)
                            };
                            let gain = V::load_quads(|q| gains[q][lane].as_ptr());
                            V::load_pairs(|q, far| at(q, far)).add(gain).store_pairs(at);
                        } else {
                            for (offsets, gains) in offsets.iter().zip(gains) {
                                for (step, gain) in
                                    [0, first, second, first + second].into_iter().zip(gains[lane])
                                {
                                    *corner(brick, offsets[lane]).offset(step) += gain;
                                }
                            }
                        }
                    }
                }
            }
        }
    }
}
