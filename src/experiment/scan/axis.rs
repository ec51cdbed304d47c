//! Finding the axis of rotation.
//!
//! Half a turn later a scanner measures the same line again, mirrored about the axis. So the axis
//! is the bin about which views best mirror their opposites.

use ndarray::Array2;

use super::inspect::smoothed;
use crate::experiment::statistics::mean;
use crate::operator::Coverage;

/// The most pairs of views that are compared.
const PAIRS: usize = 48;

/// A view, and what the same lines measure half a turn away. NaN is where nothing does.
type Pair = (Vec<f32>, Vec<f32>);

/// Where the axis projects, in bins from 0.
#[derive(Clone, Copy)]
pub(super) struct Centre {
    pub bin: f64,
    /// 0 if opposite views mirror each other exactly, and about 1 if they are unrelated.
    pub mismatch: f64,
}

/// A sinogram that can be read at any angle between its views.
pub(super) struct Turn {
    /// Smoothed along the detector, which quietens the noise and moves no mirror line.
    sinogram: Array2<f32>,
    /// Each view's angle from the start of the covered arc, and its index, in order.
    views: Vec<(f64, usize)>,
    /// The length of that arc.
    pub arc: f64,
    /// The tangent of the fan angle that one bin spans: 0 for a parallel beam.
    fan: f64,
}

impl Turn {
    pub fn new(sinogram: &Array2<f32>, angles_deg: &[f64], fan: f64) -> Self {
        let coverage = Coverage::new(angles_deg);
        let along = |angle: &f64| (angle - coverage.start.to_degrees()).rem_euclid(360.0);
        let mut views: Vec<(f64, usize)> = angles_deg.iter().map(along).zip(0..).collect();
        views.sort_by(|a, b| a.0.total_cmp(&b.0));
        let arc = coverage.length.to_degrees();
        if arc >= 360.0 {
            let (first, last) = (views[0], views[views.len() - 1]);
            views.insert(0, (last.0 - 360.0, last.1));
            views.push((first.0 + 360.0, first.1));
        }
        Self { sinogram: smoothed(sinogram, sinogram.ncols() / 80), views, arc, fan }
    }

    /// Interpolates between the views around an angle, or extrapolates from the two nearest.
    fn at(&self, angle: f64, bin: usize) -> f32 {
        let after =
            self.views.partition_point(|view| view.0 < angle).clamp(1, self.views.len() - 1);
        let ((from, before), (to, after)) = (self.views[after - 1], self.views[after]);
        let (before, after) = (self.sinogram[[before, bin]], self.sinogram[[after, bin]]);
        before + ((angle - from) / (to - from).max(1e-6)) as f32 * (after - before)
    }

    /// Views with the rays that lie `apart` degrees on, given roughly where the axis is.
    fn pairs(&self, centre: f64, apart: f64) -> Vec<Pair> {
        let bins = self.sinogram.ncols();
        let turns: Vec<f64> = (0..bins)
            .map(|bin| apart + 2.0 * libm::atan((bin as f64 - centre) * self.fan).to_degrees())
            .collect();
        let measured = self.views[0].0 - 1e-3..=self.views[self.views.len() - 1].0 + 1e-3;
        let opposite = |angle: f64, bin: usize| {
            Some((angle + turns[bin]).rem_euclid(360.0)).filter(|angle| measured.contains(angle))
        };
        let has_opposite = |view: &&(f64, usize)| {
            [bins / 3, 2 * bins / 3].iter().any(|&bin| opposite(view.0, bin).is_some())
        };
        let views: Vec<_> = self.views.iter().filter(has_opposite).collect();
        let pair = |&&(angle, view): &&(f64, usize)| {
            let far = (0..bins)
                .map(|bin| opposite(angle, bin).map_or(f32::NAN, |angle| self.at(angle, bin)));
            (self.sinogram.row(view).to_vec(), far.collect())
        };
        views.iter().step_by(views.len().div_ceil(PAIRS).max(1)).map(pair).collect()
    }

    /// Half a turn has no opposite views, but its two ends meet if each is continued a little.
    fn seam(&self) -> Option<Pair> {
        let step = self.arc / self.views.len() as f64;
        let view = |angle| (0..self.sinogram.ncols()).map(|bin| self.at(angle, bin)).collect();
        (step <= 2.5 && self.arc >= 180.0 - 2.0 * step)
            .then(|| (view(self.arc / 2.0 - 90.0), view(self.arc / 2.0 + 90.0)))
    }

    /// The bin about which views best mirror those `apart` degrees on, if there are any such.
    pub fn mirror(&self, apart: f64) -> Option<Centre> {
        let bins = self.sinogram.ncols();
        if bins < 8 || self.sinogram.nrows() < 2 {
            return None;
        }
        // A full turn may have its axis near one edge, to see a wider object.
        let edge = if self.arc >= 360.0 { bins / 16 } else { bins / 5 }.max(2);
        let search = |roughly: f64| {
            let pairs = Some(self.pairs(roughly, apart)).filter(|pairs| !pairs.is_empty());
            best_mirror(
                &pairs.or_else(|| self.seam().map(|seam| vec![seam]))?,
                2 * edge..2 * (bins - 1 - edge) + 1,
            )
        };
        let first = search((bins - 1) as f64 / 2.0)?;
        if self.fan == 0.0 { Some(first) } else { search(first.bin) }
    }

    /// The axis and its possible error, from the object's centre of mass, which circles it: c + a cos θ + b sin θ.
    pub fn balance(&self) -> Option<(f64, f64)> {
        let centroid = |&(angle, view): &(f64, usize)| {
            let weigh = |(mass, moment), (bin, &value): (usize, &f32)| {
                (mass + f64::from(value), moment + bin as f64 * f64::from(value))
            };
            let (mass, moment) = self.sinogram.row(view).iter().enumerate().fold((0.0, 0.0), weigh);
            let (sin, cos) = libm::sincos(angle.to_radians());
            [1.0, moment / mass, cos, sin]
        };
        // Take from the constant and the centroids all that a sinusoid can explain.
        let mut rows: Vec<[f64; 4]> = self.views.iter().map(centroid).collect();
        let dot = |rows: &[[f64; 4]], a: usize, b: usize| {
            rows.iter().map(|row| row[a] * row[b]).sum::<f64>()
        };
        for (from, basis) in [(0, 3), (1, 3), (2, 3), (0, 2), (1, 2)] {
            let share = dot(&rows, from, basis) / dot(&rows, basis, basis);
            rows.iter_mut().for_each(|row| row[from] -= share * row[basis]);
        }
        let centre = dot(&rows, 1, 0) / dot(&rows, 0, 0);
        let misfit: f64 = rows.iter().map(|row| (row[1] - centre * row[0]).powi(2)).sum();
        // Misfit is seldom noise, so it is not taken to average out over the views.
        let error = (misfit / dot(&rows, 0, 0)).sqrt();
        (rows.len() > 3
            && error.is_finite()
            && (0.0..self.sinogram.ncols() as f64).contains(&centre))
        .then_some((centre, error))
    }
}

/// Tries each of `doubled`, which are twice the centre so that bins meet bins, and refines the best by a parabola.
fn best_mirror(pairs: &[Pair], doubled: std::ops::Range<usize>) -> Option<Centre> {
    let bins = pairs[0].0.len();
    let level = f64::from(mean(pairs.iter().flat_map(|pair| pair.0.iter().copied())));
    let sums = |doubled: usize| {
        let overlap = doubled.saturating_sub(bins - 1)..bins.min(doubled + 1);
        let (mut difference, mut sum, mut squares, mut count) = (0.0, 0.0, 0.0, 0.0);
        for (near, far) in pairs {
            for (&a, &b) in near[overlap.clone()]
                .iter()
                .zip(far[overlap.clone()].iter().rev())
                .filter(|(_, b)| !b.is_nan())
            {
                let (a, b) = (f64::from(a) - level, f64::from(b) - level);
                (difference, sum, squares, count) = (
                    difference + (a - b) * (a - b),
                    sum + a + b,
                    squares + a * a + b * b,
                    count + 2.0,
                );
            }
        }
        (difference, squares - sum * sum / f64::max(count, 1.0))
    };
    let sums: Vec<(f64, f64)> = doubled.clone().map(sums).collect();
    // Air mirrors air about any bin, so an overlap with little in it must not win.
    let little = 0.01 * sums.iter().fold(0.0, |most, sum| sum.1.max(most));
    let score = |index: usize| (sums[index].0 + little) / (sums[index].1 + little);
    let best = (1..sums.len() - 1).min_by(|&a, &b| score(a).total_cmp(&score(b)))?;
    let (before, here, after) = (score(best - 1), score(best), score(best + 1));
    let shift = (0.5 * (before - after) / (before - 2.0 * here + after).max(f64::MIN_POSITIVE))
        .clamp(-1.0, 1.0);
    let centre = Centre {
        bin: ((doubled.start + best) as f64 + shift) / 2.0,
        mismatch: sums[best].0 / sums[best].1,
    };
    (centre.bin.is_finite() && centre.mismatch.is_finite()).then_some(centre)
}
