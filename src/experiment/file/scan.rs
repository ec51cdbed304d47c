//! The `[scan]` table.

use std::ops::Range;

use serde::{Deserialize, Serialize};

use crate::Choice as _;
use crate::Kind::{self, Count};
use crate::choice::choice;
use crate::{Error, Result};

choice! {
    /// The order of a stored array's axes, leaving out those of length 1.
    pub enum Axes as "axis order" {
        ViewBin = "view-bin", "Views × bins", "A sinogram with one view to a row.";
        BinView = "bin-view", "Bins × views", "A sinogram with one view to a column.";
        ViewSliceBin = "view-slice-bin", "Views × slices × bins", "A stack of projections, with the axis upright.";
        ViewBinSlice = "view-bin-slice", "Views × bins × slices", "A stack of projections, with the axis lying down.";
        SliceViewBin = "slice-view-bin", "Slices × views × bins", "A stack of sinograms with one view to a row.";
        SliceBinView = "slice-bin-view", "Slices × bins × views", "Projections along the last axis, as MATLAB stacks them.";
        BinViewSlice = "bin-view-slice", "Bins × views × slices", "Sinograms along the last axis, with one view to a column.";
        BinSliceView = "bin-slice-view", "Bins × slices × views", "Transposed projections along the last axis.";
    }
}

impl Axes {
    /// "view", "slice" and "bin", in this order's order.
    pub(in crate::experiment) fn roles(self) -> Vec<&'static str> {
        self.name().split('-').collect()
    }
}

choice! {
    /// What a scan's numbers are.
    pub enum Values as "kind of values" {
        Attenuation = "attenuation", "Line integrals", "The logarithm has been taken: air is 0.";
        Transmission = "transmission", "Transmission", "The share of the beam that came through: air is 1.";
        Counts = "counts", "Counts", "The detector's readings, to be divided by those of the open beam.";
    }
}

/// The `[scan]` table: how the array of `[data]` becomes a sinogram, step by step in this order.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct ScanSpec {
    /// The order of the axes: by default views, then slices if there are any, then bins.
    pub axes: Option<Axes>,
    /// The slice of a stack, from 0: by default the middle one.
    pub slice: Option<usize>,
    /// The array that marks each frame as a projection (0), a flat (1) or a dark (2), as in NXtomo.
    pub image_key: Option<String>,
    /// What the numbers are.
    pub values: Values,
    /// The array of open-beam frames, in `flat_file` or else in the scan's file.
    pub flat: Option<String>,
    /// A file of open-beam frames.
    pub flat_file: Option<String>,
    /// The array of frames without beam, in `dark_file` or else in the scan's file.
    pub dark: Option<String>,
    /// A file of frames without beam.
    pub dark_file: Option<String>,
    /// The counts of the open beam, where there is no flat field.
    pub intensity: Option<f64>,
    /// The array with the beam's strength in each frame, by which the frames are divided.
    pub monitor: Option<String>,
    /// How many bins at the start and at the end of each view see only air, and give its I₀.
    pub margins: Option<Vec<usize>>,
    /// The first bin to keep, and the one after the last.
    pub crop: Option<Vec<usize>>,
    /// How many neighbouring bins are averaged into one.
    pub binning: usize,
    /// The width, in binned bins, of the filter that suppresses rings. 0 is none.
    pub rings: usize,
    /// Whether to leave out the last view, which repeats the first.
    pub drop_last: bool,
    /// Keeps one view in this many.
    pub view_step: usize,
}

impl Default for ScanSpec {
    fn default() -> Self {
        Self {
            axes: None,
            slice: None,
            image_key: None,
            values: Values::Attenuation,
            flat: None,
            flat_file: None,
            dark: None,
            dark_file: None,
            intensity: None,
            monitor: None,
            margins: None,
            crop: None,
            binning: 1,
            rings: 0,
            drop_last: false,
            view_step: 1,
        }
    }
}

impl ScanSpec {
    /// The stored bins that are kept, out of `bins`: a whole number of binned ones.
    pub(in crate::experiment) fn kept_bins(&self, bins: usize) -> Result<Range<usize>> {
        let (first, end) = match self.crop.as_deref() {
            None => (0, bins),
            Some(&[first, end]) if first < end && end <= bins => (first, end),
            Some(crop) => {
                let remedy =
                    format!("Give the first bin and the one after the last, from 0 to {bins}");
                return Err(Error::new(format!("`crop` cannot be {crop:?}"), remedy));
            }
        };
        if !(1..=end - first).contains(&self.binning) {
            return Err(Error::new(
                format!("`binning` cannot be {}", self.binning),
                format!("Give 1 to {}", end - first),
            ));
        }
        Ok(first..end - (end - first) % self.binning)
    }

    /// The views that are kept, out of `views`.
    pub(in crate::experiment) fn kept_views(&self, views: usize) -> Vec<usize> {
        (0..views - usize::from(self.drop_last && views > 1))
            .step_by(self.view_step.max(1))
            .collect()
    }
}

pub(in crate::experiment) const INDEX: Kind = Count(0, 1 << 24);
pub(in crate::experiment) const FACTOR: Kind = Count(1, 1024);
pub(in crate::experiment) const RING_WIDTH: Kind = Count(0, 101);
