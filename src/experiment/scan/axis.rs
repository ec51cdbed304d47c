//! Finding the axis of rotation.
//!
//! Half a turn later a scanner measures the same line again, mirrored about the axis. So the axis
//! is the bin about which views best mirror their opposites.

use ndarray::Array2;

use super::inspect::masses;
use super::mirror::{Centre, Pair, best_mirror};
use crate::experiment::statistics::fit;
use crate::operator::Coverage;

/// The most pairs of views that are compared.
const PAIRS: usize = 96;

/// From this many degrees on, nearly every line is measured from both sides.
pub(super) const NEARLY_FULL: f64 = 300.0;

/// A sinogram that can be read at any angle between its views.
pub(super) struct Turn<'a> {
    sinogram: &'a Array2<f32>,
    /// Each view's angle from the start of the covered arc, and its index, in order.
    views: Vec<(f64, usize)>,
    /// The length of that arc.
    pub arc: f64,
    /// The tangent of the fan angle that one bin spans: 0 for a parallel beam.
    fan: f64,
}

impl<'a> Turn<'a> {
    pub fn new(sinogram: &'a Array2<f32>, angles_deg: &[f64], fan: f64) -> Self {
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
        Self { sinogram, views, arc, fan }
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
        let edge = if self.arc >= NEARLY_FULL { bins / 64 } else { bins / 5 }.max(2);
        let search = |roughly: f64| {
            let pairs = Some(self.pairs(roughly, apart)).filter(|pairs| !pairs.is_empty());
            best_mirror(&pairs.or_else(|| self.seam().map(|seam| vec![seam]))?, edge)
        };
        let mut centre = search((bins - 1) as f64 / 2.0)?;
        // In a fan, which rays are opposite depends on the centre.
        for _ in 0..if self.fan == 0.0 { 0 } else { 4 } {
            let before = centre.bin;
            centre = search(before)?;
            if (centre.bin - before).abs() < 1.0 {
                break;
            }
        }
        Some(centre)
    }

    /// The axis and its possible error, from the object's centre of mass, which circles it: c + a cos θ + b sin θ.
    pub fn balance(&self) -> Option<(f64, f64)> {
        let masses = masses(self.sinogram);
        let row = |&(angle, view): &(f64, usize)| {
            let (sin, cos) = libm::sincos(angle.to_radians());
            (vec![1.0, cos, sin], masses[view].1)
        };
        let (terms, errors) = fit(self.views.iter().map(row))?;
        // Misfit is seldom noise, so it is not taken to average out over the views.
        let error = errors[0] * (self.views.len() as f64 - 3.0).sqrt();
        (0.0..self.sinogram.ncols() as f64).contains(&terms[0]).then_some((terms[0], error))
    }
}
