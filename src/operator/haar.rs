//! The orthonormal 2D Haar transform, in place. Coefficients stay interleaved, and a row or column
//! without a partner passes to the next level unchanged, so any size works.

use std::f32::consts::FRAC_1_SQRT_2;

/// x ← Wx
pub(crate) fn forward(columns: usize, levels: usize, x: &mut [f32]) {
    for stride in strides(levels, x.len()) {
        pair_columns(columns, stride, x);
        pair_rows(columns, stride, x);
    }
}

/// x ← Wᵀx, which is also the inverse.
pub(crate) fn adjoint(columns: usize, levels: usize, x: &mut [f32]) {
    for stride in strides(levels, x.len()).rev() {
        pair_rows(columns, stride, x);
        pair_columns(columns, stride, x);
    }
}

fn strides(levels: usize, pixels: usize) -> impl DoubleEndedIterator<Item = usize> {
    (0..levels.min(pixels.next_power_of_two().ilog2() as usize)).map(|level| 1 << level)
}

fn pair_columns(columns: usize, stride: usize, x: &mut [f32]) {
    for row in x.chunks_exact_mut(columns).step_by(stride) {
        for left in (0..columns.saturating_sub(stride)).step_by(2 * stride) {
            butterfly(row, left, left + stride);
        }
    }
}

fn pair_rows(columns: usize, stride: usize, x: &mut [f32]) {
    for row in (0..(x.len() / columns).saturating_sub(stride)).step_by(2 * stride) {
        for column in (0..columns).step_by(stride) {
            butterfly(x, row * columns + column, (row + stride) * columns + column);
        }
    }
}

fn butterfly(x: &mut [f32], a: usize, b: usize) {
    (x[a], x[b]) = ((x[a] + x[b]) * FRAC_1_SQRT_2, (x[a] - x[b]) * FRAC_1_SQRT_2);
}
