//! All iterations of a call in one sweep down the image.
//!
//! An iteration needs only the neighbouring layers of the one before, so each follows one layer behind
//! the last. The layers between the first and the last stay in the cache, and the image and the dual
//! are read and written once. The result is that of whole iterations, one after another.
#![allow(unsafe_code)]

use super::row::{Layer, Pass, Rows};
use super::state::{GradientProxTask, Layout, Strip};
use crate::simd::{self, Kernel, Shared, Vector};

/// Without curvature the dual decays slowly if at all, so it is rarely in need of flushing.
const FLUSH_EVERY: usize = 16;

/// `dual` and `z` have the layout's size, and no other thread touches the strip's own layers.
pub(super) struct Wavefront<'a> {
    pub layout: Layout,
    pub strip: &'a mut Strip,
    pub dual: Shared<'a>,
    pub z: Shared<'a>,
    pub task: &'a GradientProxTask<'a>,
    pub unit: f32,
    pub momenta: &'a [f32],
    pub age: usize,
    /// Whether to replace z by x.
    pub finishes: bool,
}

impl Wavefront<'_> {
    pub fn run(self) {
        match self.layout.axes {
            2 => simd::run(WithAxes::<2>(self)),
            _ => simd::run(WithAxes::<3>(self)),
        }
    }
}

struct WithAxes<'a, const AXES: usize>(Wavefront<'a>);

impl<const AXES: usize> Kernel for WithAxes<'_, AXES> {
    type Output = ();

    #[inline(always)]
    fn run<V: Vector>(self) {
        let Wavefront { layout, strip, dual, z, task, unit, momenta, age, finishes } = self.0;
        // The compiler then drops the loops over an image's one row in each layer.
        let layout = Layout { axes: AXES, rows: if AXES == 2 { 1 } else { layout.rows }, ..layout };
        let (top, count, iterations) = (strip.all.start, strip.all.len(), task.iterations);
        let (slots, slot_len) =
            (iterations.min(count) + 1, Rows::<V, AXES>::slot_len(layout, task));
        let trial_len = (AXES + 1) * layout.stride;
        let trial = strip.ring.first(trial_len + slots * slot_len).as_mut_ptr();
        let (ring, copies, zeros) =
            (trial.wrapping_add(trial_len), strip.copies.as_mut_ptr(), dual.at(0));
        let rows = Rows::<V, AXES>::new(task, unit, layout, trial, zeros);
        // The dual and z of the strip's layer i.
        let stored = |i: usize| match strip.copy_of(top + i, layout) {
            Some(start) => {
                (copies.wrapping_add(start), copies.wrapping_add(start + layout.dual_len()))
            }
            None => (dual.at((top + i + 1) * layout.dual_len()), z.at((top + i) * layout.pixels())),
        };
        let layer = |i: usize, slot: usize| Layer {
            dual: stored(i).0,
            slot: ring.wrapping_add(slot * slot_len),
        };
        let before = |slot: usize| slot.checked_sub(1).unwrap_or(slots - 1);
        // SAFETY: layer i has its dual and a slot of the ring. Layer `count` has only a slot. No
        // reference to the memory of any of them is alive.
        unsafe {
            for front in 0..count + iterations {
                if front < count {
                    rows.enter(layer(front, front % slots), stored(front).1, top + front);
                }
                let first = front.saturating_sub(count);
                let mut slot = (front - first) % slots;
                for (iteration, &momentum) in
                    (first..).zip(&momenta[first..iterations.min(front + 1)])
                {
                    let (i, ahead, left) =
                        (front - iteration, iteration >= 2, iterations - iteration);
                    if i == 0 {
                        rows.begin(layer(0, slot), ahead);
                    } else if top + i + left >= strip.own.start && top + i < strip.own.end + left {
                        let momentum = (iteration >= 1 && left > 1).then_some(momentum);
                        let (upper, lower) =
                            (layer(i - 1, before(slot)), layer(i.min(count - 1), slot));
                        let flush = age.wrapping_add(iteration).is_multiple_of(FLUSH_EVERY);
                        rows.iterate(
                            Pass { upper, lower, ahead, momentum, last: i == count },
                            flush,
                        );
                    }
                    slot = before(slot);
                }
                if let Some(i) = front
                    .checked_sub(iterations)
                    .filter(|i| finishes && strip.own.contains(&(top + i)))
                {
                    let above = if i == 0 { zeros } else { stored(i - 1).0 };
                    rows.finish(layer(i, i % slots), above, stored(i).1);
                }
            }
        }
    }
}
