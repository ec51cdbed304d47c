//! The arithmetic of one iteration on one layer, row by row.
#![allow(unsafe_code)]

use super::state::{GradientProxTask, Layout};
use crate::simd::Vector;

// The layers that a slot of the ring keeps for each layer of the image.
const Z: usize = 0;
const X: usize = 1;
/// r, with a layer for each axis. With a diagonal, τd and σ/(1 + σc) follow.
const AHEAD: usize = 2;

// How much of the general iteration a row needs.
const PLAIN: u8 = 0;
/// With curvature, and with values near underflow set to zero.
const CURVED: u8 = 1;
/// All that, and a step for each pixel.
const WEIGHTED: u8 = 2;

/// Where a layer of the image, or one of its rows, has its dual and its slot in the ring.
#[derive(Clone, Copy)]
pub(super) struct Layer {
    pub dual: *mut f32,
    pub slot: *mut f32,
}

/// One iteration's work on two layers: x in the lower, then the dual in the upper.
#[derive(Clone, Copy)]
pub(super) struct Pass {
    pub upper: Layer,
    pub lower: Layer,
    /// Whether r differs from p, as it does from the third iteration on.
    pub ahead: bool,
    /// `None` if the next iteration will not read r.
    pub momentum: Option<f32>,
    /// Whether `upper` is the last layer, so that `lower` is only a stand-in.
    pub last: bool,
}

/// What all rows of a call share, with the dual in its stored unit.
///
/// The `unsafe` methods need layers of the layout's size, with their rows' last values zero.
pub(super) struct Rows<'a, V, const AXES: usize> {
    task: &'a GradientProxTask<'a>,
    layout: Layout,
    /// A row for each axis and one more, a vector of each in turn: p before projection, and max(1, ‖p‖).
    trial: *mut f32,
    /// A layer of them.
    zeros: *const f32,
    step: f32,
    curvature: f32,
    /// Whether the ball is round. Otherwise it is a box, perhaps an infinite one.
    round: bool,
    lower: V,
    upper: V,
}

impl<'a, V: Vector, const AXES: usize> Rows<'a, V, AXES> {
    const STEP: usize = AHEAD + AXES;
    const GAIN: usize = Self::STEP + 1;

    #[inline(always)]
    pub fn slot_len(layout: Layout, task: &GradientProxTask) -> usize {
        layout.layer_len() * if task.diagonal.is_some() { Self::GAIN + 1 } else { Self::STEP }
    }

    #[inline(always)]
    pub fn new(
        task: &'a GradientProxTask,
        unit: f32,
        layout: Layout,
        trial: *mut f32,
        zeros: *const f32,
    ) -> Self {
        let (step, curvature) = (task.step * unit, task.dual_curvature * unit);
        let (round, lower, upper) =
            (task.isotropic && task.radius.is_finite(), V::splat(task.lower), V::splat(task.upper));
        Self { task, layout, trial, zeros, step, curvature, round, lower, upper }
    }

    /// σ/(1 + σc) for the difference between two pixels whose d add up to `weight`.
    #[inline(always)]
    fn gain(&self, weight: f32) -> f32 {
        let gain = 1.0 / ((2 * AXES) as f32 * self.step * weight + self.curvature);
        if gain < f32::INFINITY { gain } else { 0.0 }
    }

    #[inline(always)]
    fn row(&self, layer: Layer, row: usize) -> Layer {
        let offset = row * self.layout.stride;
        Layer { dual: layer.dual.wrapping_add(offset), slot: layer.slot.wrapping_add(offset) }
    }

    #[inline(always)]
    fn part(&self, row: Layer, part: usize) -> *mut f32 {
        row.slot.wrapping_add(part * self.layout.layer_len())
    }

    /// The first component of r or of p. The others follow, a layer apart.
    #[inline(always)]
    fn point(&self, row: Layer, ahead: bool) -> *mut f32 {
        if ahead { self.part(row, AHEAD) } else { row.dual }
    }

    /// In a volume, the second component of a point in the row before this one.
    #[inline(always)]
    fn behind(&self, point: *const f32, row: usize) -> *const f32 {
        if row == 0 {
            self.zeros
        } else {
            point.wrapping_add(self.layout.layer_len() - self.layout.stride)
        }
    }

    /// Puts layer `i` of the image, which is at `z`, into its slot.
    #[inline(always)]
    pub unsafe fn enter(&self, layer: Layer, z: *const f32, i: usize) {
        let (Layout { rows, columns, .. }, pixels) = (self.layout, self.layout.pixels());
        for index in 0..rows {
            // SAFETY: the slot has these rows, and each is borrowed once.
            let part = |part| unsafe {
                std::slice::from_raw_parts_mut(self.part(self.row(layer, index), part), columns)
            };
            part(Z).copy_from_slice(unsafe {
                std::slice::from_raw_parts(z.add(index * columns), columns)
            });
            let Some(diagonal) = self.task.diagonal else { continue };
            let start = i * pixels + index * columns;
            let here = &diagonal[start..][..columns];
            let below = diagonal.get(start + pixels..start + pixels + columns).unwrap_or(here);
            let beside =
                if index + 1 < rows { &diagonal[start + columns..][..columns] } else { below };
            let (steps, gains, last) = (part(Self::STEP), part(Self::GAIN), columns - 1);
            for j in 0..columns {
                steps[j] = self.step * here[j];
            }
            for j in 0..last {
                gains[j] = self.gain(here[j] + below[j].max(beside[j]).max(here[j + 1]));
            }
            gains[last] = self.gain(here[last] + below[last].max(beside[last]));
        }
    }

    /// clip(z − τd∇ᵀr) at column `j`, given r in this row, in the row behind, and in the layer above.
    #[inline(always)]
    unsafe fn primal_at(
        &self,
        row: Layer,
        [r, behind]: [*const f32; 2],
        above: V,
        weighted: bool,
        j: usize,
    ) -> V {
        let len = self.layout.layer_len();
        unsafe {
            let step = if weighted {
                V::load(self.part(row, Self::STEP).add(j))
            } else {
                V::splat(self.step)
            };
            let across = r.add((AXES - 1) * len + j);
            let mut divergence =
                V::load(r.add(j)).sub(above).add(V::load(across).sub(V::load(across.sub(1))));
            if AXES == 3 {
                divergence = divergence.add(V::load(r.add(len + j)).sub(V::load(behind.add(j))));
            }
            divergence
                .mul_add(step, V::load(self.part(row, Z).add(j)))
                .at_least(self.lower)
                .at_most(self.upper)
        }
    }

    /// Writes a whole row of x.
    #[inline(always)]
    unsafe fn primal(
        &self,
        layer: Layer,
        index: usize,
        ahead: bool,
        above: *const f32,
        out: *mut f32,
    ) {
        let (row, weighted) = (self.row(layer, index), self.task.diagonal.is_some());
        let r = self.point(row, ahead).cast_const();
        for j in (0..self.layout.columns).step_by(V::LANES) {
            unsafe {
                let above = V::load(above.add(index * self.layout.stride + j));
                self.primal_at(row, [r, self.behind(r, index)], above, weighted, j)
                    .store(out.add(j));
            }
        }
    }

    /// A copy of a row's last x makes the difference across the far edge zero.
    #[inline(always)]
    unsafe fn close(&self, row: Layer) {
        let end = self.part(row, X).wrapping_add(self.layout.columns);
        unsafe { *end = *end.sub(1) };
    }

    /// An iteration's x in the first layer.
    #[inline(always)]
    pub unsafe fn begin(&self, layer: Layer, ahead: bool) {
        for index in 0..self.layout.rows {
            let row = self.row(layer, index);
            unsafe {
                self.primal(layer, index, ahead, self.zeros, self.part(row, X));
                self.close(row);
            }
        }
    }

    /// Writes a layer of the result, given p in the layer above.
    #[inline(always)]
    pub unsafe fn finish(&self, layer: Layer, above: *const f32, out: *mut f32) {
        let columns = self.layout.columns;
        for index in 0..self.layout.rows {
            unsafe {
                let (z, out) = (self.part(self.row(layer, index), Z), out.add(index * columns));
                if columns.is_multiple_of(V::LANES) {
                    self.primal(layer, index, false, above, out);
                } else {
                    self.primal(layer, index, false, above, z);
                    out.copy_from_nonoverlapping(z, columns);
                }
            }
        }
    }

    /// Two loops for each row, because a processor cannot overlap one whose chain of results is this long.
    #[inline(always)]
    pub unsafe fn iterate(&self, pass: Pass, flush: bool) {
        let curved = flush || self.curvature > 0.0;
        for index in 0..self.layout.rows {
            let pass = Pass {
                upper: self.row(pass.upper, index),
                lower: self.row(pass.lower, index),
                ..pass
            };
            unsafe {
                match (self.task.diagonal.is_some(), curved, self.round) {
                    (false, false, true) => self.ascend::<PLAIN, true>(pass, index),
                    (false, false, false) => self.ascend::<PLAIN, false>(pass, index),
                    (false, true, true) => self.ascend::<CURVED, true>(pass, index),
                    (false, true, false) => self.ascend::<CURVED, false>(pass, index),
                    (true, _, true) => self.ascend::<WEIGHTED, true>(pass, index),
                    (true, _, false) => self.ascend::<WEIGHTED, false>(pass, index),
                }
                self.close(pass.lower);
                match (self.round, pass.momentum) {
                    (true, Some(momentum)) => self.project::<true, true>(pass.upper, momentum),
                    (true, None) => self.project::<true, false>(pass.upper, 0.0),
                    (false, Some(momentum)) => self.project::<false, true>(pass.upper, momentum),
                    (false, None) => self.project::<false, false>(pass.upper, 0.0),
                }
            }
        }
    }

    /// Writes x in the lower row, and the upper row's step on the dual into `trial`.
    #[inline(always)]
    unsafe fn ascend<const KIND: u8, const ROUND: bool>(&self, pass: Pass, index: usize) {
        let (Pass { upper, lower, .. }, Layout { rows, stride, .. }) = (pass, self.layout);
        let (r_upper, r_lower) =
            (self.point(upper, pass.ahead), self.point(lower, pass.ahead).cast_const());
        let (r_lower, next_row) =
            ([r_lower, self.behind(r_lower, index)], if index + 1 < rows { stride } else { 0 });
        let gain = if KIND == WEIGHTED { 1.0 } else { self.gain(2.0) };
        let gains = [V::splat(if pass.last { 0.0 } else { gain }), V::splat(gain)];
        // Adding and subtracting this zeroes what is nearly denormal, or has such a square.
        let flush = V::splat(if ROUND { 1e-9 } else { 1e-29 });
        for j in (0..self.layout.columns).step_by(V::LANES) {
            unsafe {
                let below =
                    self.primal_at(lower, r_lower, V::load(r_upper.add(j)), KIND == WEIGHTED, j);
                let (x, trial) = (self.part(upper, X).add(j), self.trial.add((AXES + 1) * j));
                let mut p = [below.sub(V::load(x)); AXES];
                if AXES == 3 {
                    p[1] = V::load(x.add(next_row)).sub(V::load(x));
                }
                p[AXES - 1] = V::load(x.add(1)).sub(V::load(x));
                below.store(self.part(lower, X).add(j));
                for (k, p) in p.iter_mut().enumerate() {
                    let r = V::load(r_upper.add(k * self.layout.layer_len() + j));
                    if KIND != PLAIN {
                        *p = r.mul_add(V::splat(-self.curvature), *p);
                    }
                    if KIND == WEIGHTED {
                        *p = p.mul(V::load(self.part(upper, Self::GAIN).add(j)));
                    }
                    *p = p.mul_add(gains[k.min(1)], r);
                    if KIND != PLAIN {
                        *p = p.add(flush).sub(flush);
                    }
                    p.store(trial.add(k * V::LANES));
                }
                if ROUND {
                    let mut square = p[AXES - 1].mul(p[AXES - 1]);
                    for p in &p[..AXES - 1] {
                        square = p.mul_add(*p, square);
                    }
                    square.at_least(V::splat(1.0)).sqrt().store(trial.add(AXES * V::LANES));
                }
            }
        }
    }

    /// Projects `trial` onto the ball, as the row's new p, and moves r ahead of it.
    #[inline(always)]
    unsafe fn project<const ROUND: bool, const MOMENTUM: bool>(&self, row: Layer, momentum: f32) {
        let side = if self.task.radius.is_finite() { 1.0 } else { f32::INFINITY };
        for j in (0..self.layout.columns).step_by(V::LANES) {
            unsafe {
                let (trial, one) = (self.trial.add((AXES + 1) * j), V::splat(1.0));
                let shrink = if ROUND { one.div(V::load(trial.add(AXES * V::LANES))) } else { one };
                for k in 0..AXES {
                    let (p, stored) = (
                        V::load(trial.add(k * V::LANES)),
                        row.dual.add(k * self.layout.layer_len() + j),
                    );
                    let p = if ROUND {
                        p.mul(shrink)
                    } else {
                        p.at_least(V::splat(-side)).at_most(V::splat(side))
                    };
                    if MOMENTUM {
                        p.sub(V::load(stored))
                            .mul_add(V::splat(momentum), p)
                            .store(self.part(row, AHEAD + k).add(j));
                    }
                    p.store(stored);
                }
            }
        }
    }
}
