//! The orthonormal Haar transform along every axis, in place. Coefficients stay interleaved, and a
//! line without a partner passes to the next level unchanged, so any size works.

use std::f32::consts::FRAC_1_SQRT_2;

use crate::array::Grid;

/// x ← Wx, plane by plane.
pub(crate) fn forward(grid: Grid, levels: usize, x: &mut [f32]) {
    stages(grid, levels).for_each(|(spacing, axis)| pair(grid, spacing, axis, x));
}

/// x ← Wᵀx, which is also the inverse.
pub(crate) fn adjoint(grid: Grid, levels: usize, x: &mut [f32]) {
    stages(grid, levels).rev().for_each(|(spacing, axis)| pair(grid, spacing, axis, x));
}

/// Each level's spacing, with the columns, the rows and then the slices.
fn stages(grid: Grid, levels: usize) -> impl DoubleEndedIterator<Item = (usize, usize)> {
    let levels = levels.min(grid.pixels().next_power_of_two().ilog2() as usize);
    (0..levels).flat_map(|level| [2, 1, 0].map(|axis| (1 << level, axis)))
}

/// Replaces neighbours along one axis, among the points at this spacing, by their sum and difference.
fn pair(grid: Grid, spacing: usize, axis: usize, x: &mut [f32]) {
    let lens = [grid.slices, grid.rows, grid.columns];
    let partner = spacing * lens[axis + 1..].iter().product::<usize>();
    let points = |along: usize| match along == axis {
        true => (0..lens[along].saturating_sub(spacing)).step_by(2 * spacing),
        false => (0..lens[along]).step_by(spacing),
    };
    for x in x.chunks_exact_mut(grid.pixels()) {
        for row in points(0).flat_map(|slice| points(1).map(move |row| slice * grid.rows + row)) {
            for a in points(2).map(|column| row * grid.columns + column) {
                let b = a + partner;
                (x[a], x[b]) = ((x[a] + x[b]) * FRAC_1_SQRT_2, (x[a] - x[b]) * FRAC_1_SQRT_2);
            }
        }
    }
}
