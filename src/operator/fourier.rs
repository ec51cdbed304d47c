//! The two-dimensional discrete Fourier transform.

use std::sync::Arc;

use rustfft::num_complex::Complex32;
use rustfft::{Fft, FftDirection, FftPlanner};

use super::scratch;
use crate::array::Grid;

/// One direction of the transform on one plane of a grid, without scaling.
pub(super) struct Fourier {
    across: Arc<dyn Fft<f32>>,
    down: Arc<dyn Fft<f32>>,
}

impl Fourier {
    /// The forward transform and its adjoint.
    pub(super) fn pair(grid: Grid) -> (Self, Self) {
        let mut planner = FftPlanner::new();
        let mut plan = |direction| Self {
            across: planner.plan_fft(grid.columns, direction),
            down: planner.plan_fft(grid.rows, direction),
        };
        (plan(FftDirection::Forward), plan(FftDirection::Inverse))
    }

    pub(super) fn apply(&self, plane: &mut [Complex32]) {
        let (rows, columns) = (self.down.len(), self.across.len());
        let spare = self.across.get_inplace_scratch_len().max(self.down.get_inplace_scratch_len());
        scratch::complex(plane.len() + spare, |memory| {
            let (transposed, spare) = memory.split_at_mut(plane.len());
            self.across.process_with_scratch(plane, spare);
            if rows > 1 {
                transpose(plane, transposed, rows, columns);
                self.down.process_with_scratch(transposed, spare);
                transpose(transposed, plane, columns, rows);
            }
        });
    }
}

fn transpose(from: &[Complex32], to: &mut [Complex32], rows: usize, columns: usize) {
    // A band of rows at a time keeps both sides in the cache.
    const BAND: usize = 16;
    for first in (0..rows).step_by(BAND) {
        for column in 0..columns {
            for row in first..rows.min(first + BAND) {
                to[column * rows + row] = from[row * columns + column];
            }
        }
    }
}
