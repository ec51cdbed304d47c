//! The `[scan]` table.

use std::collections::HashSet;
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
    /// For each view, how many slices further along the axis the slice lies.
    pub slice_shifts: Option<Vec<f64>>,
    /// How many bins the axis moves from one slice to the next, where it is not quite upright.
    #[serde(skip_serializing_if = "is_off")]
    pub lean: f64,
    /// Whether negative numbers are unsigned 16-bit ones that wrapped round.
    #[serde(skip_serializing_if = "is_off")]
    pub unsigned: bool,
    /// How many bins at the start and at the end of each view hold no measurement.
    pub padding: Option<Vec<usize>>,
    /// What the numbers are.
    pub values: Values,
    /// Whether line integrals are stored with a minus sign.
    #[serde(skip_serializing_if = "is_off")]
    pub negate: bool,
    /// The array of open-beam frames, in `flat_file` or else in the scan's file.
    pub flat: Option<String>,
    /// A file of open-beam frames.
    pub flat_file: Option<String>,
    /// The array of frames without beam, in `dark_file` or else in the scan's file.
    pub dark: Option<String>,
    /// A file of frames without beam.
    pub dark_file: Option<String>,
    /// The flat frames to leave out, from 0.
    pub skip_flats: Option<Vec<usize>>,
    /// The dark frames to leave out, from 0.
    pub skip_darks: Option<Vec<usize>>,
    /// Whether to leave stray photons out of the means of the flat and dark frames.
    #[serde(skip_serializing_if = "is_off")]
    pub field_zingers: bool,
    /// The counts of the open beam, where there is no flat field.
    pub intensity: Option<f64>,
    /// The array with the beam's strength in each frame, by which the frames are divided.
    pub monitor: Option<String>,
    /// The line integral that air shows, which is taken off: the a, b, c, … of a + bs + cs² + …, where s runs from
    /// −1 to 1 across the stored bins.
    pub air: Option<Vec<f64>>,
    /// How many bins at the start and at the end of each view see only air, and give its I₀.
    pub margins: Option<Vec<usize>>,
    /// The stored views to leave out, from 0.
    pub skip_views: Option<Vec<usize>>,
    /// Each stored view once, in the order in which the sinogram has them.
    pub order: Option<Vec<usize>>,
    /// The first bin to keep, and the one after the last.
    pub crop: Option<Vec<usize>>,
    /// For a volume, the first detector row to keep, and the one after the last.
    pub crop_rows: Option<Vec<usize>>,
    /// Whether to replace lone samples that stray photons hit.
    #[serde(skip_serializing_if = "is_off")]
    pub zingers: bool,
    /// For each stored view, how many bins the object lies from where it should.
    pub shifts: Option<Vec<f64>>,
    /// How many neighbouring bins, and rows of a volume, are averaged into one.
    pub binning: usize,
    /// The width, in binned bins, of the filter that suppresses rings. 0 is none.
    pub rings: usize,
    /// Whether to leave out the last view, which repeats the first.
    pub drop_last: bool,
    /// Keeps one view in this many.
    pub view_step: usize,
    /// How many times as wide as the measured circle the object is. Above 1, a run says what that means.
    #[serde(skip_serializing_if = "is_one")]
    pub overhang: f64,
}

/// A file names only the corrections that its scan needs.
fn is_off<T: Default + PartialEq>(value: &T) -> bool {
    *value == T::default()
}

fn is_one(value: &f64) -> bool {
    *value == 1.0
}

impl Default for ScanSpec {
    fn default() -> Self {
        Self {
            axes: None,
            slice: None,
            image_key: None,
            slice_shifts: None,
            lean: 0.0,
            unsigned: false,
            padding: None,
            values: Values::Attenuation,
            negate: false,
            flat: None,
            flat_file: None,
            dark: None,
            dark_file: None,
            skip_flats: None,
            skip_darks: None,
            field_zingers: false,
            intensity: None,
            monitor: None,
            air: None,
            margins: None,
            skip_views: None,
            order: None,
            crop: None,
            crop_rows: None,
            zingers: false,
            shifts: None,
            binning: 1,
            rings: 0,
            drop_last: false,
            view_step: 1,
            overhang: 1.0,
        }
    }
}

impl ScanSpec {
    /// The stored bins that are kept, out of `bins`: a whole number of binned ones.
    pub(in crate::experiment) fn kept_bins(&self, bins: usize) -> Result<Range<usize>> {
        self.kept(("crop", "bin"), self.crop.as_deref(), bins)
    }

    /// The same for the detector rows of a volume.
    pub(in crate::experiment) fn kept_rows(&self, rows: usize) -> Result<Range<usize>> {
        self.kept(("crop_rows", "row"), self.crop_rows.as_deref(), rows)
    }

    fn kept(
        &self,
        (key, what): (&str, &str),
        crop: Option<&[usize]>,
        count: usize,
    ) -> Result<Range<usize>> {
        let (first, end) = match crop {
            None => (0, count),
            Some(&[first, end]) if first < end && end <= count => (first, end),
            Some(crop) => {
                let remedy =
                    format!("Give the first {what} and the one after the last, from 0 to {count}");
                return Err(Error::new(format!("`{key}` cannot be {crop:?}"), remedy));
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

    /// The stored bins that are not padding, out of `bins`.
    pub(in crate::experiment) fn measured_bins(&self, bins: usize) -> Result<Range<usize>> {
        match self.padding.as_deref() {
            None => Ok(0..bins),
            Some(&[first, last]) if first + last < bins => Ok(first..bins - last),
            Some(padding) => Err(Error::new(
                format!("`padding` cannot be {padding:?}"),
                format!(
                    "Give two numbers of bins, for the start and the end of a view, that add up to less than {bins}"
                ),
            )),
        }
    }

    /// The places in `order` of the views that are not skipped, out of `views`.
    pub(in crate::experiment) fn sound_views(&self, views: usize) -> Vec<usize> {
        let skipped: HashSet<usize> = self.skip_views.iter().flatten().copied().collect();
        let stored = |place: usize| self.order.as_ref().map_or(place, |order| order[place]);
        (0..views).filter(|&place| !skipped.contains(&stored(place))).collect()
    }

    /// The places in `order` of the views that are kept, out of `views`.
    pub(in crate::experiment) fn kept_views(&self, views: usize) -> Vec<usize> {
        let end = views - usize::from(self.drop_last && views > 1);
        let sound = self.sound_views(views).into_iter().filter(|&place| place < end);
        sound.step_by(self.view_step.max(1)).collect()
    }
}

pub(in crate::experiment) const INDEX: Kind = Count(0, 1 << 24);
pub(in crate::experiment) const FACTOR: Kind = Count(1, 1024);
pub(in crate::experiment) const OVERHANG: Kind = Kind::Number(1.0, 8.0);
pub(in crate::experiment) const RING_WIDTH: Kind = Count(0, 101);
