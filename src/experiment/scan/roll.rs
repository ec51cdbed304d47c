//! Finds how the axis leans in the projections, from where it lies at several heights.

use ndarray::{Array3, Axis};

use super::axis::Turn;
use super::question::{Proposal, assumed, guessed};
use crate::experiment::statistics::{median, rounded};

/// The detector is cut into at most this many bands of rows.
const BANDS: usize = 16;
/// A band whose opposite views differ by more than this does not tell its axis.
const MISMATCH: f64 = 0.25;
/// A roll that moves the axis by fewer bins at the detector's ends is not worth the blur of a turn.
const NEGLIGIBLE: f64 = 0.15;

/// The roll in degrees, from (views, rows, bins) whose pixels are square. `fan` is as [`Turn`] takes it.
pub(super) fn propose_roll(projections: &Array3<f32>, angles: &[f64], fan: f64) -> Proposal<f64> {
    let rows = projections.len_of(Axis(1));
    let height = rows.div_ceil(BANDS);
    let mut axes: Vec<(f64, f64)> = Vec::new();
    for (first, band) in (0..).step_by(height).zip(projections.axis_chunks_iter(Axis(1), height)) {
        // Each row counts by its contrast, so the band's height is the mean under that weight.
        let contrasts = band.axis_iter(Axis(1)).map(|row| f64::from(row.std(0.0)));
        let (sum, moment) = (0..).zip(contrasts).fold((0.0, 0.0), |(sum, moment), (row, own)| {
            (sum + own, moment + f64::from(row) * own)
        });
        let sinogram = band.sum_axis(Axis(1));
        let centre = Turn::new(&sinogram, angles, fan)
            .mirror(180.0)
            .filter(|centre| centre.mismatch < MISMATCH);
        axes.extend(
            centre.filter(|_| sum > 0.0).map(|centre| (first as f64 + moment / sum, centre.bin)),
        );
    }
    if axes.len() < 4 {
        return match rows {
            ..16 => guessed(0.0, "There are too few rows for a roll to matter."),
            _ => assumed(0.0, "Too few rows have opposite views that show the axis."),
        };
    }
    // Theil and Sen's line, which a few wrong bands do not move.
    let pairs =
        axes.iter().enumerate().flat_map(|(index, a)| axes[..index].iter().map(move |b| (a, b)));
    let slope = f64::from(median(pairs.map(|(a, b)| ((a.1 - b.1) / (a.0 - b.0)) as f32)));
    let levels: Vec<f32> = axes.iter().map(|(row, bin)| (bin - slope * row) as f32).collect();
    let level = median(levels.iter().copied());
    let scatter = f64::from(median(levels.iter().map(|own| (own - level).abs())));
    let (span, at_ends) = (axes[axes.len() - 1].0 - axes[0].0, slope.abs() * rows as f64 / 2.0);
    // About three standard errors of the line's rise.
    let is_clear = slope.abs() * span > 16.0 * scatter / (axes.len() as f64).sqrt();
    match (at_ends > NEGLIGIBLE && is_clear, scatter > 0.5) {
        (true, _) => guessed(
            rounded(libm::atan(slope).to_degrees(), 3),
            format!(
                "The axis moves by {:.1} bins from the first row to the last. Each projection is turned upright.",
                2.0 * at_ends
            ),
        ),
        (false, true) => assumed(
            0.0,
            format!("The rows disagree on the axis by {scatter:.1} bins, and show no clear lean."),
        ),
        (false, false) => guessed(0.0, "The axis is in the same bin at every height."),
    }
}
