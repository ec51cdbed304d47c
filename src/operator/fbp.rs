//! Filtered backprojection.

use std::f64::consts::{FRAC_PI_2, PI, TAU};

use rustfft::FftPlanner;
use rustfft::num_complex::Complex32;

use super::{Beam, Geometry};
use crate::choice::choice;

choice! {
    /// The window on the ramp filter of [`Geometry::fbp`], from the sharpest to the smoothest.
    #[derive(Default)]
    pub enum Filter as "filter" {
        #[default]
        RamLak = "ram-lak", "Ram–Lak", "The bare ramp: the sharpest image, and the most noise.";
        SheppLogan = "shepp-logan", "Shepp–Logan", "The ramp times a sinc: a little less noise.";
        Cosine = "cosine", "Cosine", "The ramp times a cosine that ends at zero.";
        Hamming = "hamming", "Hamming", "The ramp times a Hamming window: smooth.";
        Hann = "hann", "Hann", "The ramp times a Hann window: the least noise, and the most blur.";
    }
}

impl Filter {
    /// The gain at a fraction of the highest frequency.
    fn window(self, fraction: f64) -> f64 {
        let angle = PI * fraction;
        match self {
            _ if fraction > 1.0 => 0.0,
            Self::SheppLogan if fraction > 0.0 => libm::sin(angle / 2.0) / (angle / 2.0),
            Self::RamLak | Self::SheppLogan => 1.0,
            Self::Cosine => libm::cos(angle / 2.0),
            Self::Hamming => 0.54 + 0.46 * libm::cos(angle),
            Self::Hann => 0.5 + 0.5 * libm::cos(angle),
        }
    }
}

/// The part of a turn that a scan's views cover. Angles are in radians.
pub(crate) struct Coverage {
    /// For each view, half the way to the view before it plus half the way to the view after.
    pub shares: Vec<f64>,
    /// Where the covered arc starts.
    pub start: f64,
    /// Its length, which is `TAU` unless a wedge is missing.
    pub length: f64,
}

impl Coverage {
    pub fn new(angles_deg: &[f64]) -> Self {
        let turned = |view: usize| angles_deg[view].rem_euclid(360.0).to_radians();
        let views = angles_deg.len();
        let mut order: Vec<usize> = (0..views).collect();
        order.sort_by(|&a, &b| turned(a).total_cmp(&turned(b)));
        let mut gaps: Vec<f64> =
            order.windows(2).map(|pair| turned(pair[1]) - turned(pair[0])).collect();
        gaps.push(TAU + turned(order[0]) - turned(order[views - 1]));

        // One gap far wider than all the others is a missing wedge, not a step.
        let widest = (0..views).max_by(|&a, &b| gaps[a].total_cmp(&gaps[b])).unwrap_or(0);
        let steps =
            || (0..views).filter(|&gap| gap != widest && gaps[gap] > 1e-9).map(|gap| gaps[gap]);
        let (mut start, mut length) = (0.0, TAU);
        if gaps[widest] > 2.5 * steps().fold(0.0, f64::max) {
            let step = if steps().count() == 0 {
                PI
            } else {
                steps().sum::<f64>() / steps().count() as f64
            };
            start = turned(order[(widest + 1) % views]) - step / 2.0;
            length = TAU - gaps[widest] + step;
            gaps[widest] = step;
        }
        let mut shares = vec![0.0; views];
        for (place, &view) in order.iter().enumerate() {
            shares[view] = (gaps[place] + gaps[(place + views - 1) % views]) / 2.0;
        }
        Self { shares, start, length }
    }

    /// 1 well inside the arc, falling smoothly to 0 at its ends.
    fn presence(&self, angle: f64) -> f64 {
        let along = (angle - self.start).rem_euclid(TAU);
        if self.length == TAU { 1.0 } else { fade_in(along.min(self.length - along) / 0.3) }
    }
}

fn fade_in(progress: f64) -> f64 {
    libm::sin(FRAC_PI_2 * progress.clamp(0.0, 1.0)).powi(2)
}

/// Filtered views, one after another, on a detector that is symmetric about the axis.
struct Filtered {
    values: Vec<f32>,
    width: usize,
    /// The index, within a view, of the axis.
    axis: f64,
}

impl Geometry {
    /// The distance between two bins, scaled down to the axis of rotation.
    pub fn pitch_at_axis(&self) -> f64 {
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

    /// Reconstructs `image` from `data` by filtered backprojection, for a [valid](Self::validate) geometry.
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

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Choice;
    use crate::operator::Grid;

    const FAN: Beam = Beam::Fan { source_origin: 60.0, origin_detector: 30.0 };
    /// A disc of density 2: x, y and radius.
    const DISC: (f64, f64, f64) = (5.0, -3.0, 7.0);

    fn scanner(beam: Beam, angles_deg: Vec<f64>) -> Geometry {
        Geometry {
            grid: Grid::new(60, 64),
            pixel: 0.5,
            angles_deg,
            bins: 128,
            pitch: 0.4,
            offset: 2.5,
            beam,
        }
    }

    /// The disc's FBP from its exact chords.
    fn reconstruct(geometry: &Geometry, filter: Filter) -> Vec<f32> {
        let chord = |angle: f64, s: f64| {
            let (sin, cos) = angle.to_radians().sin_cos();
            let (across, along) = (DISC.0 * cos + DISC.1 * sin, DISC.1 * cos - DISC.0 * sin);
            let distance = match geometry.beam {
                Beam::Parallel => across - s,
                Beam::Fan { source_origin, origin_detector } => {
                    let length = source_origin + origin_detector;
                    (across * length - (along + source_origin) * s) / length.hypot(s)
                }
            };
            4.0 * (DISC.2 * DISC.2 - distance * distance).max(0.0).sqrt() as f32
        };
        let view = |&angle: &f64| {
            (0..geometry.bins).map(move |bin| chord(angle, geometry.bin_position(bin)))
        };
        let data: Vec<f32> = geometry.angles_deg.iter().flat_map(view).collect();
        let mut image = vec![f32::NAN; 60 * 64];
        geometry.fbp(filter, &data, &mut image);
        image
    }

    /// The root mean square error, away from the disc's edge.
    fn error(geometry: &Geometry, filter: Filter) -> f64 {
        let image = reconstruct(geometry, filter);
        let error = |(index, &value): (usize, &f32)| {
            let (x, y) = (((index % 64) as f64 - 31.5) / 2.0, (29.5 - (index / 64) as f64) / 2.0);
            let outside = (x - DISC.0).hypot(y - DISC.1) - DISC.2;
            (outside.abs() > 1.5)
                .then(|| (f64::from(value) - if outside < 0.0 { 2.0 } else { 0.0 }).powi(2))
        };
        let squares: Vec<f64> = image.iter().enumerate().filter_map(error).collect();
        (squares.iter().sum::<f64>() / squares.len() as f64).sqrt()
    }

    #[test]
    fn recovers_a_disc_from_any_complete_scan() {
        let even = Geometry::even_angles;
        let crowded = (0..300).map(|view| 180.0 * (f64::from(view) / 300.0).powf(1.3)).collect();
        let golden = (0..377).map(|view| f64::from(view) * 111.246).collect();
        let scans = [
            ("half turn", scanner(Beam::Parallel, even(180, 180.0))),
            ("both ends", scanner(Beam::Parallel, even(181, 181.0))),
            ("three quarters, backwards", scanner(Beam::Parallel, even(270, -270.0))),
            ("full turn", scanner(Beam::Parallel, even(360, 360.0))),
            ("uneven", scanner(Beam::Parallel, crowded)),
            ("golden angle", scanner(Beam::Parallel, golden)),
            ("fan", scanner(FAN, even(360, 360.0))),
            ("short fan scan", scanner(FAN, even(220, 220.0))),
            ("axis to one side", Geometry { offset: 45.0, ..scanner(FAN, even(360, 360.0)) }),
        ];
        for (name, geometry) in &scans {
            for &filter in Filter::ALL {
                let error = error(geometry, filter);
                assert!(error < 0.04, "{name}, {}: {error}", filter.name());
            }
        }
    }

    #[test]
    fn a_limited_arc_gives_its_share_of_the_density() {
        let image =
            reconstruct(&scanner(Beam::Parallel, Geometry::even_angles(90, 90.0)), Filter::Hann);
        assert!((image[35 * 64 + 41] - 1.0).abs() < 0.02);
    }

    #[test]
    fn the_smallest_scans_stay_finite() {
        for (views, bins, offset) in [(1, 1, 0.0), (2, 3, 0.5), (3, 2, -1e6)] {
            let geometry = Geometry {
                bins,
                offset,
                ..scanner(Beam::Parallel, Geometry::even_angles(views, 180.0))
            };
            assert!(reconstruct(&geometry, Filter::RamLak).iter().all(|value| value.is_finite()));
        }
    }
}
