//! Filtered backprojection.

mod coverage;
mod fdk;
mod ramp;
mod smear;
#[cfg(test)]
mod tests;

pub(crate) use coverage::Coverage;

use super::filter::Filter;
use super::geometry::Geometry;
use crate::threads;
use ramp::Ramp;
use smear::{Line, smear};

/// Filtered views, one after another, on a detector that is symmetric about the axis.
struct Filtered {
    values: Vec<f32>,
    width: usize,
    /// The index, within a view, of the axis.
    axis: f64,
}

impl Geometry {
    /// Reconstructs `image` from `data` by filtered backprojection, for a geometry that
    /// [`Projector::new`](super::Projector::new) accepts.
    ///
    /// Angles may be uneven, in any order, and cover any arc. A line that is measured twice, as in
    /// a full turn, a short fan scan or a scan with the axis to one side, is shared smoothly between
    /// its two rays. Pixels outside the circle that the detector sweeps are zero. For a cone beam
    /// it is the method of Feldkamp, Davis and Kress (1984), which is exact only where z = 0.
    ///
    /// # Panics
    ///
    /// If the scanner moves [along free vectors](Self::along).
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
        self.continued_fbp(filter, 0, data, image);
    }

    /// How many more rows the detector needs at an end to see all of the volume, up to as many as it has.
    pub(crate) fn rows_missing(&self) -> usize {
        let nearest = 1.0 - self.field_radius() * self.divergence() * self.pitch_at_axis();
        let top = self.grid.slices as f64 / 2.0 * self.slice_pitch_in_rows() / nearest;
        let missing = top + self.row_offset.abs() - self.detector_rows as f64 / 2.0;
        (missing.ceil() as usize).min(self.detector_rows)
    }

    fn slice_pitch_in_rows(&self) -> f64 {
        self.voxel()[0] / (self.row_step() * self.pitch_at_axis() / self.pitch)
    }

    /// With the detector's first and last rows each repeated `more_rows` times.
    pub(crate) fn continued_fbp(
        &self,
        filter: Filter,
        more_rows: usize,
        data: &[f32],
        image: &mut [f32],
    ) {
        assert!(self.vectors.is_none(), "filtered backprojection needs a circular scan");
        let ramp = Ramp::new(self, filter);
        let directions: Vec<(f64, f64)> =
            self.angles_deg.iter().map(|angle| libm::sincos(angle.to_radians())).collect();
        if !self.is_planar() {
            return fdk::reconstruct(self, &ramp, &directions, more_rows, data, image);
        }
        let (filtered, columns) = (self.filter_views(&ramp, data), self.grid.columns);
        threads::for_chunks(image, columns, &|start, pixels| {
            self.backproject_row(&filtered, &directions, start / columns, pixels);
        });
    }

    fn filter_views(&self, ramp: &Ramp, data: &[f32]) -> Filtered {
        let (width, mut values) = (ramp.width(), vec![0.0; self.views() * ramp.width()]);
        threads::for_chunks(&mut values, 16 * width, &|start, values| {
            let mut line = ramp.line();
            for (view, out) in (start / width..).zip(values.chunks_exact_mut(width)) {
                ramp.apply(
                    view,
                    &data[view * self.bins..][..self.bins],
                    &mut line,
                    |_, bin, value| out[bin] = value,
                );
            }
        });
        Filtered { values, width, axis: ramp.axis() }
    }

    /// The radius of the circle that the detector sweeps, in bins at the axis.
    fn field_radius(&self) -> f64 {
        let reach = self.bins as f64 / 2.0 + self.offset.abs();
        reach / (reach * (self.divergence() * self.pitch_at_axis())).hypot(1.0)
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
        let radius = self.field_radius();
        let (y, middle) = (
            ((self.grid.rows as f64 - 1.0) / 2.0 - row as f64) * pixel,
            (pixels.len() as f64 - 1.0) / 2.0,
        );
        let first =
            (middle - (radius * radius - y * y).max(0.0).sqrt() / pixel).ceil().max(0.0) as usize;
        pixels.fill(0.0);
        let end = pixels.len() - first;
        let Some(pixels) = pixels.get_mut(first..end).filter(|_| y.abs() <= radius) else { return };

        let (x, axis) = ((first as f64 - middle) * pixel, filtered.axis as f32);
        let line = |&(sin, cos): &(f64, f64)| Line {
            across: [(x * cos + y * sin) as f32, (pixel * cos) as f32],
            depth: [
                (1.0 + (y * cos - x * sin) * divergence) as f32,
                (-pixel * sin * divergence) as f32,
            ],
        };
        let views = filtered.values.chunks_exact(filtered.width).zip(directions.iter().map(line));
        smear(views, axis, pixels);
    }
}
