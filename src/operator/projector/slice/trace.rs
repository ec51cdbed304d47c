//! The inner loops: one ray through one band, a vector's worth of lines at a time.
//!
//! Addresses come from scalar fixed-point sums, and weights from the same sums in vector lanes. Both
//! directions use the same integers, so the adjoint is exact.

#![allow(unsafe_code)]

use std::marker::PhantomData;
use std::ops::Range;

use crate::operator::projector::path::{CELL, FRACTION_BITS, Path};
use crate::simd::{MAX_LANES, Vector};

/// The cells that a band has before and after the image's part of each line. A walk starts and ends
/// on whole rounds, so it can stray this far.
pub(super) const MARGIN: usize = MAX_LANES;

/// The memory of a band, for rays to walk through.
#[derive(Clone, Copy)]
pub(super) struct Window<'a, V, const LAYERS: usize> {
    values: *mut f32,
    first_line: usize,
    end_line: usize,
    /// From one line to the next, as a position.
    stride: i64,
    borrow: PhantomData<(&'a mut [f32], V)>,
}

impl<'a, V: Vector, const LAYERS: usize> Window<'a, V, LAYERS> {
    /// `values` has whole rounds of `lines`, each with the image's `cells` between two margins.
    #[inline(always)]
    pub fn new(values: &'a mut [f32], lines: Range<usize>, cells: usize) -> Self {
        let stride = values.len() / (lines.len() * LAYERS);
        assert!(
            lines.start.is_multiple_of(V::LANES)
                && lines.end.is_multiple_of(V::LANES)
                && stride >= cells + 2 * MARGIN
        );
        let (first_line, end_line, stride) = (lines.start, lines.end, stride as i64 * CELL);
        Self { values: values.as_mut_ptr(), first_line, end_line, stride, borrow: PhantomData }
    }

    /// The ray's steps through the band, unless it misses the image there.
    ///
    /// # Safety
    /// The path must have been made for lines of as many cells as the window's.
    #[inline(always)]
    pub unsafe fn walk(self, path: &Path) -> Option<Walk<'a, V, LAYERS>> {
        let lines = path.lines();
        let (first, end) = (lines.start.max(self.first_line), lines.end.min(self.end_line));
        if first >= end {
            return None;
        }
        // Whole rounds add under `LANES` steps at each end, each of at most one cell: every address
        // of the walk is inside the margins.
        let first = first - first % V::LANES;
        let entry = path.position(first);
        Some(Walk {
            values: self.values,
            position: (first - self.first_line) as i64 * self.stride + MARGIN as i64 * CELL + entry,
            step: self.stride + path.slope(),
            fractions: V::ramp(entry as i32 ^ i32::MIN, path.slope() as i32),
            rounds: (end - first).div_ceil(V::LANES),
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
        self.values.cast::<[f32; LAYERS]>().wrapping_add(cell as usize).cast()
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
pub(super) fn gather<V: Vector, const LAYERS: usize>(mut walk: Walk<V, LAYERS>) -> [f32; LAYERS] {
    // Several sums, so that no addition waits for the last.
    let mut sums = [V::splat(0.0); 4];
    for _ in 0..walk.rounds {
        let (before, after) = walk.weights();
        // SAFETY: `Window::walk` keeps both cells of every step inside the band.
        unsafe {
            if LAYERS == 1 {
                for (k, &weights) in before.zip(after).iter().enumerate() {
                    let cells = V::load_pairs(|quad, pair| walk.cell(4 * quad + 2 * k + pair));
                    sums[k] = cells.mul_add(weights, sums[k]);
                }
            } else if LAYERS == 2 {
                for (k, &weights) in before.spread(after).iter().enumerate() {
                    let cells = V::load_quads(|quad| walk.cell(4 * quad + k));
                    sums[k % 2] = cells.mul_add(weights, sums[k % 2]);
                }
            } else if V::LANES == 4 {
                // With a vector to each cell, a + f(b − a) takes fewer instructions than two weights.
                for (k, &after) in after.spread(after).iter().enumerate() {
                    let (a, b) = (V::load(walk.cell(k)), V::load(walk.cell(k).add(4)));
                    sums[k] = sums[k].add(b.sub(a).mul_add(after, a));
                }
            } else {
                for (half, &weights) in before.zip_quads(after).iter().enumerate() {
                    for (k, &weights) in weights.spread(weights).iter().enumerate() {
                        sums[k] = V::load(walk.cell(4 * half + k)).mul_add(weights, sums[k]);
                    }
                }
            }
        }
        walk.next_round();
    }
    let sum = sums[0].add(sums[1]);
    let [a, b, c, d] = if LAYERS == 4 { sum.add(sums[2].add(sums[3])) } else { sum }.quad_sum();
    let sums = match LAYERS {
        1 => [(a + c) + (b + d); 4],
        2 => [a + c, b + d, 0.0, 0.0],
        _ => [a, b, c, d],
    };
    *sums.first_chunk().expect("there are at most four layers")
}

/// Adds a weighted value for each layer to the cells along the ray.
#[inline(always)]
pub(super) fn scatter<V: Vector, const LAYERS: usize>(
    mut walk: Walk<V, LAYERS>,
    values: [f32; LAYERS],
) {
    let values =
        V::splat_quad([values[0], values[1 % LAYERS], values[2 % LAYERS], values[3 % LAYERS]]);
    for _ in 0..walk.rounds {
        let (before, after) = walk.weights();
        // SAFETY: as in `gather`. Each step is on its own line, so no two overlap.
        unsafe {
            if LAYERS == 1 {
                for (k, &weights) in before.zip(after).iter().enumerate() {
                    let at = |quad, pair| walk.cell(4 * quad + 2 * k + pair);
                    values
                        .mul_add(weights, V::load_pairs(|quad, pair| at(quad, pair)))
                        .store_pairs(at);
                }
            } else if LAYERS == 2 {
                for (k, &weights) in before.spread(after).iter().enumerate() {
                    let at = |quad| walk.cell(4 * quad + k);
                    values.mul_add(weights, V::load_quads(|quad| at(quad))).store_quads(at);
                }
            } else if V::LANES == 4 {
                for (k, &after) in after.spread(after).iter().enumerate() {
                    let (at, share) = (walk.cell(k), values.mul(after));
                    V::load(at).add(values.sub(share)).store(at);
                    V::load(at.add(4)).add(share).store(at.add(4));
                }
            } else {
                for (half, &weights) in before.zip_quads(after).iter().enumerate() {
                    for (k, &weights) in weights.spread(weights).iter().enumerate() {
                        let at = walk.cell(4 * half + k);
                        values.mul_add(weights, V::load(at)).store(at);
                    }
                }
            }
        }
        walk.next_round();
    }
}
