//! All iterations of a call in one sweep down the image.
//!
//! An iteration needs only the neighbouring rows of the one before, so each follows one row behind
//! the last. The rows between the first and the last stay in the cache, and the image and the dual
//! are read and written once. The result is that of whole iterations, one after another.

#![allow(unsafe_code)]

use super::state::{GradientProx, GradientProxTask};
use crate::simd::{Buffer, Kernel, Vector};

// The rows that the ring keeps for each row of the image.
const Z: usize = 0;
const X: usize = 1;
const AHEAD_DOWN: usize = 2;
const AHEAD_ACROSS: usize = 3;
/// τd, only with a diagonal.
const STEP: usize = 4;
/// σ/(1 + σc), only with a diagonal.
const GAIN: usize = 5;

// How much of the general iteration a row needs.
const PLAIN: u8 = 0;
/// With curvature, and with values near underflow set to zero.
const CURVED: u8 = 1;
/// All that, and a step for each pixel.
const WEIGHTED: u8 = 2;

/// Without curvature the dual decays slowly if at all, so it is rarely in need of flushing.
const FLUSH_EVERY: usize = 16;

pub(super) struct Wavefront<'a> {
    pub prox: &'a mut GradientProx,
    pub x: &'a mut [f32],
    pub task: &'a GradientProxTask<'a>,
}

impl Kernel for Wavefront<'_> {
    type Output = ();

    #[inline(always)]
    fn run<V: Vector>(self) {
        let Self { prox, x, task } = self;
        let (rows, columns, stride, iterations) =
            (prox.rows, prox.columns, prox.stride, task.iterations);
        assert!(x.len() == rows * columns && task.diagonal.is_none_or(|d| d.len() == x.len()));
        let (slots, slot_len) =
            (iterations.min(rows) + 1, stride * if task.diagonal.is_some() { 6 } else { 4 });
        if prox.ring.len() < 3 * stride + slots * slot_len {
            prox.ring = Buffer::zeros(3 * stride + slots * slot_len);
        }
        let (dual, ring) = (prox.dual.as_mut_ptr(), prox.ring.as_mut_ptr());
        let (trial, ring) = (ring, ring.wrapping_add(3 * stride));
        let sweep = Sweep::<V>::new(task, prox.unit, columns, stride, trial);
        // SAFETY: row i has the dual's rows 2i + 2 and 2i + 3 and a slot of the ring, all `stride`
        // long. Row `rows` has only a slot. No reference to either buffer is alive.
        unsafe {
            let row = |i: usize, slot: usize| Row {
                dual: dual.add(2 * (i + 1) * stride),
                slot: ring.add(slot * slot_len),
            };
            let before = |slot: usize| slot.checked_sub(1).unwrap_or(slots - 1);
            for front in 0..rows + iterations {
                if front < rows {
                    sweep.enter(row(front, front % slots), x, front);
                }
                let first = front.saturating_sub(rows);
                let mut slot = (front - first) % slots;
                for iteration in first..iterations.min(front + 1) {
                    let (i, ahead) = (front - iteration, iteration >= 2);
                    if i == 0 {
                        let top = row(0, slot);
                        sweep.primal(top, sweep.point(top, ahead), dual, top.slot.add(X * stride));
                    } else {
                        let momentum = (iteration >= 1 && iteration + 1 < iterations)
                            .then(|| prox.momenta[iteration]);
                        let flush = prox.age.wrapping_add(iteration).is_multiple_of(FLUSH_EVERY);
                        let pass = Pass {
                            upper: row(i - 1, before(slot)),
                            lower: row(i.min(rows - 1), slot),
                            ahead,
                            momentum,
                            last: i == rows,
                        };
                        sweep.iterate(pass, flush);
                    }
                    if i < rows {
                        // A copy of the last pixel makes the difference across the far edge zero.
                        let end = row(i, slot).slot.add(X * stride + columns);
                        *end = *end.sub(1);
                    }
                    slot = before(slot);
                }
                if let Some(i) = front.checked_sub(iterations) {
                    let (done, out) = (row(i, i % slots), &mut x[i * columns..][..columns]);
                    let (above, z) = (done.dual.sub(2 * stride), done.slot.add(Z * stride));
                    if columns.is_multiple_of(V::LANES) {
                        sweep.primal(done, done.dual, above, out.as_mut_ptr());
                    } else {
                        sweep.primal(done, done.dual, above, z);
                        out.copy_from_slice(std::slice::from_raw_parts(z, columns));
                    }
                }
            }
        }
    }
}

/// Where a row of the image has its dual and its slot in the ring.
#[derive(Clone, Copy)]
struct Row {
    dual: *mut f32,
    slot: *mut f32,
}

/// One iteration's work on two rows: x in the lower, then the dual in the upper.
#[derive(Clone, Copy)]
struct Pass {
    upper: Row,
    lower: Row,
    /// Whether r differs from p, as it does from the third iteration on.
    ahead: bool,
    /// `None` if the next iteration will not read r.
    momentum: Option<f32>,
    /// Whether `upper` is the last row, so that `lower` is only a stand-in.
    last: bool,
}

/// What all rows of a call share, with the dual in its stored unit.
///
/// The `unsafe` methods need rows of `stride` values, which start one vector or more into a buffer
/// if they hold a dual across.
struct Sweep<'a, V> {
    task: &'a GradientProxTask<'a>,
    columns: usize,
    stride: usize,
    /// Three rows, a vector of each in turn: p down and across before projection, and max(1, ‖p‖).
    trial: *mut f32,
    step: f32,
    curvature: f32,
    /// Whether the ball is a disc. Otherwise it is a square, perhaps an infinite one.
    disc: bool,
    lower: V,
    upper: V,
}

impl<'a, V: Vector> Sweep<'a, V> {
    #[inline(always)]
    fn new(
        task: &'a GradientProxTask,
        unit: f32,
        columns: usize,
        stride: usize,
        trial: *mut f32,
    ) -> Self {
        let (step, curvature) = (task.step * unit, task.dual_curvature * unit);
        let disc = task.isotropic && task.radius.is_finite();
        Self {
            task,
            columns,
            stride,
            trial,
            step,
            curvature,
            disc,
            lower: V::splat(task.lower),
            upper: V::splat(task.upper),
        }
    }

    /// σ/(1 + σc) for the difference between two pixels whose d add up to `weight`.
    #[inline(always)]
    fn gain(&self, weight: f32) -> f32 {
        let gain = 1.0 / (4.0 * self.step * weight + self.curvature);
        if gain < f32::INFINITY { gain } else { 0.0 }
    }

    /// The row down of r or of p. The row across follows it.
    #[inline(always)]
    fn point(&self, row: Row, ahead: bool) -> *mut f32 {
        if ahead { row.slot.wrapping_add(AHEAD_DOWN * self.stride) } else { row.dual }
    }

    /// Puts row `i` of the image into its slot.
    #[inline(always)]
    unsafe fn enter(&self, row: Row, z: &[f32], i: usize) {
        let (columns, stride) = (self.columns, self.stride);
        // SAFETY: the slot has these rows, and each is borrowed once.
        let part = |part: usize| unsafe {
            std::slice::from_raw_parts_mut(row.slot.add(part * stride), columns)
        };
        part(Z).copy_from_slice(&z[i * columns..][..columns]);
        let Some(diagonal) = self.task.diagonal else { return };
        let here = &diagonal[i * columns..][..columns];
        let below = diagonal.get((i + 1) * columns..(i + 2) * columns).unwrap_or(here);
        let (steps, gains) = (part(STEP), part(GAIN));
        for j in 0..columns {
            steps[j] = self.step * here[j];
        }
        for j in 0..columns - 1 {
            gains[j] = self.gain(here[j] + below[j].max(here[j + 1]));
        }
        gains[columns - 1] = self.gain(here[columns - 1] + below[columns - 1]);
    }

    /// clip(z − τd∇ᵀr) at column `j`, given r in this row and r down in the row above.
    #[inline(always)]
    unsafe fn primal_at(&self, row: Row, r: *const f32, above: V, weighted: bool, j: usize) -> V {
        unsafe {
            let step = if weighted {
                V::load(row.slot.add(STEP * self.stride + j))
            } else {
                V::splat(self.step)
            };
            let across = r.add(self.stride + j);
            let divergence =
                V::load(r.add(j)).sub(above).add(V::load(across).sub(V::load(across.sub(1))));
            divergence
                .mul_add(step, V::load(row.slot.add(Z * self.stride + j)))
                .at_least(self.lower)
                .at_most(self.upper)
        }
    }

    /// Writes a whole row of x.
    #[inline(always)]
    unsafe fn primal(&self, row: Row, r: *const f32, above: *const f32, out: *mut f32) {
        for j in (0..self.columns).step_by(V::LANES) {
            unsafe {
                self.primal_at(row, r, V::load(above.add(j)), self.task.diagonal.is_some(), j)
                    .store(out.add(j));
            }
        }
    }

    /// Two loops, because a processor cannot overlap one whose chain of results is this long.
    #[inline(always)]
    unsafe fn iterate(&self, pass: Pass, flush: bool) {
        let curved = flush || self.curvature > 0.0;
        unsafe {
            match (self.task.diagonal.is_some(), curved, self.disc) {
                (false, false, true) => self.ascend::<PLAIN, true>(pass),
                (false, false, false) => self.ascend::<PLAIN, false>(pass),
                (false, true, true) => self.ascend::<CURVED, true>(pass),
                (false, true, false) => self.ascend::<CURVED, false>(pass),
                (true, _, true) => self.ascend::<WEIGHTED, true>(pass),
                (true, _, false) => self.ascend::<WEIGHTED, false>(pass),
            }
            match (self.disc, pass.momentum) {
                (true, Some(momentum)) => self.project::<true, true>(pass.upper, momentum),
                (true, None) => self.project::<true, false>(pass.upper, 0.0),
                (false, Some(momentum)) => self.project::<false, true>(pass.upper, momentum),
                (false, None) => self.project::<false, false>(pass.upper, 0.0),
            }
        }
    }

    /// Writes x in the lower row, and the upper row's step on the dual into `trial`.
    #[inline(always)]
    unsafe fn ascend<const KIND: u8, const DISC: bool>(&self, pass: Pass) {
        let (Pass { upper, lower, .. }, stride) = (pass, self.stride);
        let (r_upper, r_lower) = (self.point(upper, pass.ahead), self.point(lower, pass.ahead));
        let gain = if KIND == WEIGHTED { 1.0 } else { self.gain(2.0) };
        let gains = [V::splat(if pass.last { 0.0 } else { gain }), V::splat(gain)];
        // Adding and subtracting this zeroes what is nearly denormal, or has such a square.
        let flush = V::splat(if DISC { 1e-9 } else { 1e-29 });
        for j in (0..self.columns).step_by(V::LANES) {
            unsafe {
                let r = [V::load(r_upper.add(j)), V::load(r_upper.add(stride + j))];
                let below = self.primal_at(lower, r_lower, r[0], KIND == WEIGHTED, j);
                let x = upper.slot.add(X * stride + j);
                let mut p = [below.sub(V::load(x)), V::load(x.add(1)).sub(V::load(x))];
                below.store(lower.slot.add(X * stride + j));
                for k in 0..2 {
                    if KIND != PLAIN {
                        p[k] = r[k].mul_add(V::splat(-self.curvature), p[k]);
                    }
                    if KIND == WEIGHTED {
                        p[k] = p[k].mul(V::load(upper.slot.add(GAIN * stride + j)));
                    }
                    p[k] = p[k].mul_add(gains[k], r[k]);
                    if KIND != PLAIN {
                        p[k] = p[k].add(flush).sub(flush);
                    }
                    p[k].store(self.trial.add(3 * j + k * V::LANES));
                }
                if DISC {
                    let square = p[0].mul_add(p[0], p[1].mul(p[1]));
                    square
                        .at_least(V::splat(1.0))
                        .sqrt()
                        .store(self.trial.add(3 * j + 2 * V::LANES));
                }
            }
        }
    }

    /// Projects `trial` onto the ball, as the row's new p, and moves r ahead of it.
    #[inline(always)]
    unsafe fn project<const DISC: bool, const MOMENTUM: bool>(&self, row: Row, momentum: f32) {
        let side = if self.task.radius.is_finite() { 1.0 } else { f32::INFINITY };
        for j in (0..self.columns).step_by(V::LANES) {
            unsafe {
                let trial = self.trial.add(3 * j);
                let one = V::splat(1.0);
                let shrink = if DISC { one.div(V::load(trial.add(2 * V::LANES))) } else { one };
                for (k, &ahead) in [AHEAD_DOWN, AHEAD_ACROSS].iter().enumerate() {
                    let (p, stored) =
                        (V::load(trial.add(k * V::LANES)), row.dual.add(k * self.stride + j));
                    let p = if DISC {
                        p.mul(shrink)
                    } else {
                        p.at_least(V::splat(-side)).at_most(V::splat(side))
                    };
                    if MOMENTUM {
                        let r = p.sub(V::load(stored)).mul_add(V::splat(momentum), p);
                        r.store(row.slot.add(ahead * self.stride + j));
                    }
                    p.store(stored);
                }
            }
        }
    }
}
