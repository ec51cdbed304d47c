//! The inner loop of a slice's filtered backprojection: every view along one row of pixels.

#![allow(unsafe_code)]

use crate::simd::{self, Kernel, MAX_LANES, Vector};

/// Adding this to a position rounds it, and leaves the whole number in the low bits.
const ROUNDER: f32 = (3 << 22) as f32;

/// A row of pixels as one view sees it. Each pair is the value at the first pixel, and its step.
pub(super) struct Line {
    /// The distance from the axis, in bins.
    pub across: [f32; 2],
    /// The distance from the source, relative to that of the axis.
    pub depth: [f32; 2],
}

/// Sets each pixel to the sum over the views of their value at it, over the square of its depth.
pub(super) fn smear<'a>(
    views: impl Iterator<Item = (&'a [f32], Line)>,
    axis: f32,
    pixels: &mut [f32],
) {
    simd::run(Smear { views, axis, pixels });
}

struct Smear<'p, I> {
    views: I,
    axis: f32,
    pixels: &'p mut [f32],
}

impl<'a, I: Iterator<Item = (&'a [f32], Line)>> Kernel for Smear<'_, I> {
    type Output = ();

    #[inline(always)]
    fn run<V: Vector>(self) {
        let Self { views, axis, pixels } = self;
        let len = pixels.len().next_multiple_of(V::LANES);
        let columns = Vec::from_iter((0..len).map(|column| column as f32));
        // Two for each pixel: from the bins before it, and from those after.
        let mut sums = vec![0.0; 2 * len];
        for (view, Line { across, depth }) in views {
            assert!((2..1 << 22).contains(&view.len()));
            let last = V::splat((view.len() - 2) as f32);
            for first in (0..len).step_by(V::LANES) {
                // SAFETY: `first + LANES` is at most `len`. A bin is held from 0 to `last` as a whole number.
                unsafe {
                    let column = V::load(columns.as_ptr().add(first));
                    let magnification =
                        V::splat(1.0).div(column.mul_add(V::splat(depth[1]), V::splat(depth[0])));
                    let across = column.mul_add(V::splat(across[1]), V::splat(across[0]));
                    let position = across
                        .mul_add(magnification, V::splat(axis))
                        .at_least(V::splat(0.0))
                        .at_most(last);
                    let (rounded, mut bits) =
                        (position.sub(V::splat(0.5)).add(V::splat(ROUNDER)), [0.0; MAX_LANES]);
                    rounded.store(bits.as_mut_ptr());
                    let bin = |lane: usize| {
                        (bits[lane].to_bits() as usize & 0x3F_FFFF).min(view.len() - 2)
                    };
                    let weight = magnification.mul(magnification);
                    let after = position.sub(rounded.sub(V::splat(ROUNDER))).mul(weight);
                    for (k, &weights) in weight.sub(after).zip(after).iter().enumerate() {
                        let values = V::load_pairs(|quad, pair| {
                            view.as_ptr().add(bin(4 * quad + 2 * k + pair))
                        });
                        let sum = sums.as_mut_ptr().add(2 * first + k * V::LANES);
                        values.mul_add(weights, V::load(sum)).store(sum);
                    }
                }
            }
        }
        for (j, pixel) in pixels.iter_mut().enumerate() {
            let (first, lane) = (j - j % V::LANES, j % V::LANES);
            let at = 2 * first + lane / 2 % 2 * V::LANES + lane / 4 * 4 + lane % 2 * 2;
            *pixel = sums[at] + sums[at + 1];
        }
    }
}
