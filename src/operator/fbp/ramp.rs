//! Weighs the rows of a view, and filters them along the bins.

use std::f64::consts::PI;
use std::sync::Arc;

use rustfft::num_complex::Complex32;
use rustfft::{Fft, FftPlanner};

use super::coverage::{Coverage, fade_in};
use crate::operator::filter::Filter;
use crate::operator::geometry::Geometry;

pub(super) struct Ramp<'a> {
    geometry: &'a Geometry,
    /// The bins that a filtered row has at each end, so that it is symmetric about the axis.
    margin: usize,
    /// An object wider than the detector fades out over these bins, or its edge would ring.
    fade: Vec<f32>,
    transforms: [Arc<dyn Fft<f32>>; 2],
    gains: Vec<f32>,
    /// From a length on the detector to the tangent of its angle at the source.
    to_tangent: f64,
    /// Of each bin's fan angle.
    squared_cosines: Vec<f32>,
    weigh: Box<dyn Fn(usize, usize) -> f64 + Sync + 'a>,
}

impl<'a> Ramp<'a> {
    pub fn new(geometry: &'a Geometry, filter: Filter) -> Self {
        let (bins, pitch) = (geometry.bins, geometry.pitch_at_axis());
        let margin = (2.0 * geometry.offset.abs()).min(bins as f64) as usize + 2;
        let fade: Vec<f32> = (1..bins / 8)
            .map(|past| fade_in(1.0 - past as f64 / (bins / 8) as f64) as f32)
            .collect();
        let (size, mut planner) =
            ((2 * (bins + margin + fade.len())).next_power_of_two(), FftPlanner::new());
        let transforms = [planner.plan_fft_forward(size), planner.plan_fft_inverse(size)];
        // The band-limited ramp is sampled in space (Kak and Slaney), which gets its mean right.
        let tap = |index: usize| match index.min(size - index) {
            0 => 0.25,
            distance if distance % 2 == 1 => -(PI * distance as f64).powi(-2),
            _ => 0.0,
        };
        let mut spectrum: Vec<Complex32> =
            (0..size).map(|index| (tap(index) as f32).into()).collect();
        transforms[0].process(&mut spectrum);
        // Detail finer than a pixel would only alias.
        let highest = (pitch / geometry.pixel).min(1.0) * size as f64 / 2.0;
        let window = |index: usize| {
            filter.window(index.min(size - index) as f64 / highest) / (size as f64 * pitch)
        };
        let gains = (0..size).map(|index| spectrum[index].re * window(index) as f32).collect();
        let to_tangent = geometry.divergence() * geometry.pitch_at_axis() / geometry.pitch;
        let squared_cosines: Vec<f32> = (0..bins)
            .map(|bin| (1.0 + (geometry.bin_position(bin) * to_tangent).powi(2)).recip() as f32)
            .collect();
        let weigh = Box::new(geometry.ray_weights());
        Self { geometry, margin, fade, transforms, gains, to_tangent, squared_cosines, weigh }
    }

    /// The bins of a filtered row.
    pub fn width(&self) -> usize {
        self.geometry.bins + 2 * self.margin
    }

    /// Where the axis is among them.
    pub fn axis(&self) -> f64 {
        self.margin as f64 + (self.geometry.bins as f64 - 1.0) / 2.0 + self.geometry.offset
    }

    /// Memory for [`Self::apply`].
    pub fn line(&self) -> Vec<Complex32> {
        let scratch = self.transforms.iter().map(|fft| fft.get_inplace_scratch_len()).max();
        vec![Complex32::ZERO; self.gains.len() + scratch.unwrap_or(0)]
    }

    /// Calls `put(row, bin, value)` for each filtered value of a view.
    pub fn apply(
        &self,
        view: usize,
        measured: &[f32],
        memory: &mut [Complex32],
        mut put: impl FnMut(usize, usize, f32),
    ) {
        let (geometry, size) = (self.geometry, self.gains.len());
        let (bins, (line, scratch)) = (geometry.bins, memory.split_at_mut(size));
        let weights: Vec<f32> = (0..bins).map(|bin| (self.weigh)(view, bin) as f32).collect();
        // The filter is real, so two rows go through one transform.
        for (first, rows) in (0..).step_by(2).zip(measured.chunks(2 * bins)) {
            line.fill(Complex32::ZERO);
            for (part, row) in rows.chunks_exact(bins).enumerate() {
                let rise = (geometry.row_position(first + part) * self.to_tangent).powi(2) as f32;
                for (((out, value), weight), squared) in
                    line.iter_mut().zip(row).zip(&weights).zip(&self.squared_cosines)
                {
                    *[&mut out.re, &mut out.im][part] =
                        value * weight / (1.0 + rise * squared).sqrt();
                }
            }
            for (past, fade) in self.fade.iter().enumerate() {
                (line[bins + past], line[size - 1 - past]) =
                    (line[bins - 1] * fade, line[0] * fade);
            }
            self.transforms[0].process_with_scratch(line, scratch);
            line.iter_mut().zip(&self.gains).for_each(|(value, gain)| *value *= gain);
            self.transforms[1].process_with_scratch(line, scratch);
            for (bin, value) in
                line[size - self.margin..].iter().chain(&line[..bins + self.margin]).enumerate()
            {
                put(first, bin, value.re);
                if rows.len() > bins {
                    put(first + 1, bin, value.im);
                }
            }
        }
    }
}

impl Geometry {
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
}
