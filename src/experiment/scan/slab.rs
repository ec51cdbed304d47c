//! Cuts one slice out of a stack whose views are shifted along the axis, or whose axis leans.

use std::ops::Range;

use ndarray::{Array2, Array3, Axis};

use super::clean::check_one_for_each_view;
use super::filters::between;
use super::load::{Loader, slice_count};
use super::raw::{Raw, unwrapped};
use crate::experiment::file::scan::{Axes, ScanSpec};
use crate::experiment::files::Files;
use crate::io::Entry;
use crate::{Error, Result};

impl Loader {
    /// The slice that `spec` asks for, with its fields.
    pub(super) fn aligned(&self, entry: &Entry, spec: &ScanSpec, files: &dyn Files) -> Result<Raw> {
        let raw = self.raw(entry, spec, files)?;
        if spec.slice_shifts.is_none() && spec.lean == 0.0 {
            return Ok(raw);
        }
        if entry.rank() != Some(3) || !can_align_slices(&raw, spec) {
            return Err(Error::new(
                "`slice_shifts` and `lean` need a stack without flat or dark frames",
                "Leave them out, or normalise the stack first",
            ));
        }
        let (views, bins) = raw.values.dim();
        let or_zeros = |key, shifts: &Option<Vec<f64>>| {
            let shifts = shifts.clone().unwrap_or_else(|| vec![0.0; views]);
            check_one_for_each_view(key, shifts.len(), views).map(|()| shifts)
        };
        let (along, across) =
            (or_zeros("slice_shifts", &spec.slice_shifts)?, or_zeros("shifts", &spec.shifts)?);
        let roles = spec.axes.unwrap_or(Axes::ViewSliceBin).roles();
        let slices = slice_count(entry, &roles);
        let slice = spec.slice.unwrap_or(slices / 2) as f64;

        // A lean is a small turn of the picture, about the middle slice and the object.
        let sideways = spec.lean * (slice - (slices - 1) as f64 / 2.0);
        let height = |view: usize, bin: usize| {
            let from_axis = bin as f64 - (bins - 1) as f64 / 2.0 - across[view];
            (slice + along[view] - spec.lean * from_axis).clamp(0.0, (slices - 1) as f64)
        };
        let ends = || (0..views).flat_map(|view| [height(view, 0), height(view, bins - 1)]);
        let first = ends().fold(f64::MAX, f64::min) as usize;
        let last = ends().fold(0.0, f64::max).ceil() as usize;
        let mut slab = self.block(entry, &roles, "slice", first..last + 1)?;
        if spec.unsigned {
            slab.mapv_inplace(unwrapped);
        }
        let values = Array2::from_shape_fn((views, bins), |(view, bin)| {
            let column = |stored: usize| {
                between(
                    |slice| slab[[view, slice, stored]],
                    last + 1 - first,
                    height(view, bin) - first as f64,
                )
            };
            between(column, bins, bin as f64 + sideways)
        });
        Ok(Raw { values, ..raw })
    }

    /// The part of an array within a range along the axis with one `role`, as (views, slices, bins).
    /// An axis that it lacks has length 1.
    pub(super) fn block(
        &self,
        entry: &Entry,
        roles: &[&str],
        role: &str,
        range: Range<usize>,
    ) -> Result<Array3<f32>> {
        self.part(entry, roles, &[(role, range)])
    }

    /// The same, within a range for each of several roles.
    pub(super) fn part(
        &self,
        entry: &Entry,
        roles: &[&str],
        ranges: &[(&str, Range<usize>)],
    ) -> Result<Array3<f32>> {
        let mut remaining = roles.iter();
        let select = |&length: &usize| {
            let role = if length > 1 { remaining.next() } else { None };
            ranges
                .iter()
                .find(|(wanted, _)| Some(wanted) == role)
                .map_or(0..length, |(_, range)| range.clone())
        };
        let region: Vec<_> = entry.shape().iter().map(select).collect();
        let mut block = self.container.read_region(entry, &region)?;
        for axis in (0..region.len()).rev().filter(|&axis| entry.shape()[axis] == 1) {
            block = block.remove_axis(Axis(axis));
        }
        let order = ["view", "slice", "bin"].map(|wanted| {
            roles.iter().position(|role| *role == wanted).unwrap_or_else(|| {
                block.insert_axis_inplace(Axis(block.ndim()));
                block.ndim() - 1
            })
        });
        let block: Array3<f32> = block.into_dimensionality().expect("each long axis has a role");
        Ok(block.permuted_axes(order))
    }
}

/// Fields belong to the detector's own pixels, so a picture that has them cannot be moved before it is normalised.
pub(super) fn can_align_slices(raw: &Raw, spec: &ScanSpec) -> bool {
    raw.flat.is_none() && raw.dark.is_none() && spec.image_key.is_none()
}
