//! The inner loops: one ray through one band, a vector's worth of lines at a time.
//!
//! Addresses come from scalar fixed-point sums, and weights from the same sums in vector lanes. Both
//! directions use the same integers, so the adjoint is exact.

#![allow(unsafe_code)]

use std::marker::PhantomData;

use super::view::{CELL, FRACTION_BITS, Path};
use crate::simd::Vector;

/// The memory of a band: `height` lines of `stride` cells of `LAYERS` values.
#[derive(Clone, Copy)]
pub(super) struct Window<'a, V, const LAYERS: usize> {
    values: *mut f32,
    first_line: i64,
    height: usize,
    stride: i64,
    margin: i64,
    cells: i64,
    borrow: PhantomData<(&'a mut [f32], V)>,
}

impl<'a, V: Vector, const LAYERS: usize> Window<'a, V, LAYERS> {
    /// Each line has `margin` cells before the image's `cells`, and at least as many after them.
    #[inline(always)]
    pub fn new(
        values: &'a mut [f32],
        first_line: usize,
        height: usize,
        margin: usize,
        cells: usize,
    ) -> Self {
        let stride = values.len() / (height * LAYERS);
        assert!(
            height.is_multiple_of(V::LANES) && margin >= height && stride >= cells + 2 * margin
        );
        let [stride, margin, cells] = [stride, margin, cells].map(|cells| cells as i64 * CELL);
        let (values, first_line) = (values.as_mut_ptr(), first_line as i64);
        Self { values, first_line, height, stride, margin, cells, borrow: PhantomData }
    }

    /// The ray's steps through the band, unless it misses the image there.
    #[inline(always)]
    pub fn walk(self, path: &Path) -> Option<Walk<'a, V, LAYERS>> {
        let slope = path.slope();
        let entry = path.origin + self.first_line * slope;
        let exit = entry + (self.height as i64 - 1) * slope;
        if entry.max(exit) <= -CELL || entry.min(exit) >= self.cells {
            return None;
        }
        // The ray comes within a cell of the image and drifts by under `height` cells, so it stays
        // inside the margins: every address of the walk is inside the band.
        Some(Walk {
            values: self.values,
            position: self.margin + entry,
            step: self.stride + slope,
            fractions: V::ramp(entry as i32 ^ i32::MIN, slope as i32),
            rounds: self.height / V::LANES,
            borrow: PhantomData,
        })
    }
}

/// A ray inside a band. A round is one step for each lane.
pub(super) struct Walk<'a, V: Vector, const LAYERS: usize> {
    values: *mut f32,
    /// In cells from the start of the band's memory.
    position: i64,
    step: i64,
    /// For each step of this round, the fraction of its position less one half.
    fractions: V::Integers,
    rounds: usize,
    borrow: PhantomData<&'a mut [f32]>,
}

impl<V: Vector, const LAYERS: usize> Walk<'_, V, LAYERS> {
    /// The cell before the ray at a step of this round. The cell after it follows in memory.
    #[inline(always)]
    fn cell(&self, step: usize) -> *mut f32 {
        let cell = (self.position + step as i64 * self.step) >> FRACTION_BITS;
        self.values.wrapping_add(cell as usize * LAYERS)
    }

    /// The weights of the cells before and after the ray, at each step of this round.
    #[inline(always)]
    fn weights(&self) -> (V, V) {
        let after =
            V::from_integers(self.fractions).mul_add(V::splat(1.0 / CELL as f32), V::splat(0.5));
        (V::splat(1.0).sub(after), after)
    }

    #[inline(always)]
    fn next_round(&mut self) {
        let stride = V::LANES as i64 * self.step;
        self.position += stride;
        self.fractions = V::advance(self.fractions, stride as i32);
    }
}

/// The weighted sum of the cells along the ray, for each layer.
#[inline(always)]
pub(super) fn gather<V: Vector, const LAYERS: usize>(mut walk: Walk<V, LAYERS>) -> [f32; 2] {
    let mut sums = [V::splat(0.0); 2];
    for _ in 0..walk.rounds {
        let (before, after) = walk.weights();
        // SAFETY: `Window::walk` keeps both cells of every step inside the band.
        unsafe {
            if LAYERS == 2 {
                let weights = before.spread(after);
                for k in 0..4 {
                    let cells = V::load_quads(|quad| walk.cell(4 * quad + k));
                    sums[k % 2] = cells.mul_add(weights[k], sums[k % 2]);
                }
            } else {
                let weights = before.zip(after);
                for k in 0..2 {
                    let cells = V::load_pairs(|quad, pair| walk.cell(4 * quad + 2 * k + pair));
                    sums[k] = cells.mul_add(weights[k], sums[k]);
                }
            }
        }
        walk.next_round();
    }
    let [even, odd] = sums[0].add(sums[1]).pair_sums();
    if LAYERS == 2 { [even, odd] } else { [even + odd, 0.0] }
}

/// Adds a weighted value for each layer to the cells along the ray. With one layer, give it twice.
#[inline(always)]
pub(super) fn scatter<V: Vector, const LAYERS: usize>(mut walk: Walk<V, LAYERS>, values: [f32; 2]) {
    let [values, _] = V::splat(values[0]).zip(V::splat(values[1]));
    for _ in 0..walk.rounds {
        let (before, after) = walk.weights();
        // SAFETY: as in `gather`. Each step is on its own line, so no two overlap.
        unsafe {
            if LAYERS == 2 {
                for (k, weights) in before.spread(after).into_iter().enumerate() {
                    let at = |quad| walk.cell(4 * quad + k);
                    values.mul_add(weights, V::load_quads(|quad| at(quad))).store_quads(at);
                }
            } else {
                for (k, weights) in before.zip(after).into_iter().enumerate() {
                    let at = |quad, pair| walk.cell(4 * quad + 2 * k + pair);
                    values
                        .mul_add(weights, V::load_pairs(|quad, pair| at(quad, pair)))
                        .store_pairs(at);
                }
            }
        }
        walk.next_round();
    }
}
