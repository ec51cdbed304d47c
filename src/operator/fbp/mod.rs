//! Filtered backprojection.

mod coverage;
#[cfg(test)]
mod tests;

use std::f64::consts::PI;

use rustfft::FftPlanner;
use rustfft::num_complex::Complex32;

pub(crate) use coverage::Coverage;

use super::filter::Filter;
use super::geometry::{Beam, Geometry};
use coverage::fade_in;

/// Filtered views, one after another, on a detector that is symmetric about the axis.
struct Filtered {
    values: Vec<f32>,
    width: usize,
    /// The index, within a view, of the axis.
    axis: f64,
}

impl Geometry {
    /// The distance between two bins, scaled down to the axis of rotation.
    pub(crate) fn pitch_at_axis(&self) -> f64 {
        match self.beam {
            Beam::Parallel => self.pitch,
            Beam::Fan { source_origin, origin_detector } => {
                self.pitch * source_origin / (source_origin + origin_detector)
            }
        }
    }

    /// 1 / `source_origin`, which is 0 for a parallel beam.
    fn divergence(&self) -> f64 {
        match self.beam {
            Beam::Parallel => 0.0,
            Beam::Fan { source_origin, .. } => 1.0 / source_origin,
        }
    }

    /// Reconstructs `image` from `data` by filtered backprojection, for a geometry that
    /// [`Projector::new`](super::Projector::new) accepts.
    ///
    /// Angles may be uneven, in any order, and cover any arc. A line that is measured twice, as in
    /// a full turn, a short fan scan or a scan with the axis to one side, is shared smoothly between
    /// its two rays. Pixels outside the circle that the detector sweeps are zero.
    ///
    /// ```
    /// use sinoptic::operator::{Filter, Geometry, Grid};
    ///
    /// // The chords of a disc of radius 10 and density 1.
    /// let geometry = Geometry::parallel(Grid::new(33, 33), 60, 33);
    /// let chord = |bin| 2.0 * (100.0 - geometry.bin_position(bin).powi(2)).max(0.0).sqrt() as f32;
    /// let data: Vec<f32> = (0..60).flat_map(|_| (0..33).map(chord)).collect();
    /// let mut image = vec![0.0; 33 * 33];
    /// geometry.fbp(Filter::RamLak, &data, &mut image);
    /// assert!((image[16 * 33 + 16] - 1.0).abs() < 0.02);
    /// ```
    pub fn fbp(&self, filter: Filter, data: &[f32], image: &mut [f32]) {
        let filtered = self.filter_views(filter, data);
        let directions: Vec<(f64, f64)> =
            self.angles_deg.iter().map(|angle| libm::sincos(angle.to_radians())).collect();
        let backproject = |(row, pixels)| self.backproject_row(&filtered, &directions, row, pixels);
        #[cfg(feature = "parallel")]
        {
            use rayon::prelude::*;
            image.par_chunks_mut(self.grid.columns).enumerate().for_each(backproject);
        }
        #[cfg(not(feature = "parallel"))]
        image.chunks_mut(self.grid.columns).enumerate().for_each(backproject);
    }

    fn filter_views(&self, filter: Filter, data: &[f32]) -> Filtered {
        let bins = self.bins;
        let margin = (2.0 * self.offset.abs()).min(bins as f64) as usize + 2;
        // An object wider than the detector fades out over this many bins, or its edge would ring.
        let fade: Vec<f32> = (1..bins / 8)
            .map(|past| fade_in(1.0 - past as f64 / (bins / 8) as f64) as f32)
            .collect();
        let size = (2 * (bins + margin + fade.len())).next_power_of_two();
        let mut planner = FftPlanner::new();
        let (forward, inverse) = (planner.plan_fft_forward(size), planner.plan_fft_inverse(size));

        // The band-limited ramp is sampled in space (Kak and Slaney), which gets its mean right.
        let tap = |index: usize| match index.min(size - index) {
            0 => 0.25,
            distance if distance % 2 == 1 => -(PI * distance as f64).powi(-2),
            _ => 0.0,
        };
        let mut gains: Vec<Complex32> = (0..size).map(|index| (tap(index) as f32).into()).collect();
        forward.process(&mut gains);
        // Detail finer than a pixel would only alias.
        let highest = (self.pitch_at_axis() / self.pixel).min(1.0) * size as f64 / 2.0;
        for (index, gain) in gains.iter_mut().enumerate() {
            *gain *= (filter.window(index.min(size - index) as f64 / highest)
                / (size as f64 * self.pitch_at_axis())) as f32;
        }

        let weigh = self.ray_weights();
        let width = bins + 2 * margin;
        let mut values = Vec::with_capacity(self.views() * width);
        let mut line = vec![Complex32::ZERO; size];
        for (view, measured) in data.chunks(bins).enumerate() {
            line.fill(Complex32::ZERO);
            for (bin, value) in measured.iter().enumerate() {
                line[bin].re = value * weigh(view, bin) as f32;
            }
            for (past, fade) in fade.iter().enumerate() {
                (line[bins + past], line[size - 1 - past]) =
                    (line[bins - 1] * fade, line[0] * fade);
            }
            forward.process(&mut line);
            line.iter_mut().zip(&gains).for_each(|(value, gain)| *value *= gain.re);
            inverse.process(&mut line);
            values.extend(
                line[size - margin..].iter().chain(&line[..bins + margin]).map(|value| value.re),
            );
        }
        Filtered { values, width, axis: margin as f64 + (bins as f64 - 1.0) / 2.0 + self.offset }
    }

    /// For a view and a bin: the view's share of the turn, times the ray's share of its line, times the cosine of its fan angle.
    fn ray_weights(&self) -> impl Fn(usize, usize) -> f64 {
        let coverage = Coverage::new(&self.angles_deg);
        let bins = self.bins as f64;
        let lopsided = self.offset.abs() > bins / 8.0 && self.offset.abs() < bins / 2.0;
        let on_detector = |from_axis: f64| {
            let inside = bins / 2.0 - (from_axis + self.offset).abs();
            if lopsided { fade_in(inside / (bins / 2.0 - self.offset.abs())) } else { 1.0 }
        };
        let ray = |bin| {
            let from_axis = self.bin_position(bin) / self.pitch;
            let fan_angle = libm::atan(from_axis * self.pitch_at_axis() * self.divergence());
            (fan_angle, libm::cos(fan_angle), on_detector(from_axis), on_detector(-from_axis))
        };
        let rays: Vec<_> = (0..self.bins).map(ray).collect();
        let presences: Vec<f64> =
            self.angles_deg.iter().map(|angle| coverage.presence(angle.to_radians())).collect();
        move |view, bin| {
            let (fan_angle, cosine, this_side, other_side) = rays[bin];
            let this = presences[view] * this_side;
            let opposite = coverage
                .presence(self.angles_deg[view].to_radians() + PI - 2.0 * fan_angle)
                * other_side;
            coverage.shares[view]
                * cosine
                * if opposite > 0.0 { this / (this + opposite) } else { 1.0 }
        }
    }

    fn backproject_row(
        &self,
        filtered: &Filtered,
        directions: &[(f64, f64)],
        row: usize,
        pixels: &mut [f32],
    ) {
        // Lengths are in bins at the axis.
        let (pixel, divergence) =
            (self.pixel / self.pitch_at_axis(), self.divergence() * self.pitch_at_axis());
        let reach = self.bins as f64 / 2.0 + self.offset.abs();
        let radius = reach / (reach * divergence).hypot(1.0);
        let (y, middle) = (
            ((self.grid.rows as f64 - 1.0) / 2.0 - row as f64) * pixel,
            (pixels.len() as f64 - 1.0) / 2.0,
        );
        let first =
            (middle - (radius * radius - y * y).max(0.0).sqrt() / pixel).ceil().max(0.0) as usize;
        pixels.fill(0.0);
        let end = pixels.len() - first;
        let Some(pixels) = pixels.get_mut(first..end).filter(|_| y.abs() <= radius) else { return };

        let (x, axis, last) =
            ((first as f64 - middle) * pixel, filtered.axis as f32, (filtered.width - 2) as f32);
        // Finding positions apart from reading them lets the first loop vectorise.
        let (mut positions, mut weights) = (vec![0.0; pixels.len()], vec![0.0; pixels.len()]);
        for (view, &(sin, cos)) in filtered.values.chunks(filtered.width).zip(directions) {
            let (across, across_step) = ((x * cos + y * sin) as f32, (pixel * cos) as f32);
            let (depth, depth_step) = (
                (1.0 + (y * cos - x * sin) * divergence) as f32,
                (-pixel * sin * divergence) as f32,
            );
            for (column, (position, weight)) in (0..).zip(positions.iter_mut().zip(&mut weights)) {
                let magnification = 1.0 / (depth + column as f32 * depth_step);
                *position = (axis + (across + column as f32 * across_step) * magnification)
                    .clamp(0.0, last);
                *weight = magnification * magnification;
            }
            for ((pixel, position), weight) in pixels.iter_mut().zip(&positions).zip(&weights) {
                let bin = *position as u32;
                let pair = &view[bin as usize..bin as usize + 2];
                *pixel += weight * (pair[0] + (position - bin as f32) * (pair[1] - pair[0]));
            }
        }
    }
}
