//! The steps of `[scan]` for a volume. Each frame is binned as it is read, so the scan is never held whole.

use std::ops::Range;
use std::sync::atomic::{AtomicUsize, Ordering};

use ndarray::{Array2, Array3, ArrayView2, ArrayViewMut2, Axis, Zip, s};

use super::clean::{self, check_one_for_each_view, fill_in};
use super::filters::{Spike, between, suppress_rings};
use super::load::Loader;
use super::normalise::normalised;
use super::raw::Raw;
use super::sinogram::{misfit, overhang_notice};
use super::stack::{BATCH, Fields, Stack};
use crate::experiment::file::Experiment;
use crate::experiment::file::scan::{ScanSpec, Values};
use crate::experiment::files::Files;
use crate::experiment::statistics::median;
use crate::io::Entry;
use crate::{Error, Result, threads};

impl Loader {
    /// The (views, detector rows, bins) that `spec` makes of the experiment's array, which must be `wanted`.
    pub fn projections(
        &self,
        experiment: &Experiment,
        spec: &ScanSpec,
        wanted: &[usize],
        files: &dyn Files,
        notices: &mut Vec<String>,
    ) -> Result<Array3<f32>> {
        let (name, entry) =
            (self.container.name(), self.container.choose(experiment.data.dataset.as_deref())?);
        let stack = Stack::new(self, entry, spec).map_err(|error| error.at(name))?;
        let places = spec.kept_views(clean::order(spec, stack.views.len())?.len());
        let shape = [
            places.len(),
            stack.rows.len() / spec.binning,
            spec.kept_bins(stack.detector.1)?.len() / spec.binning,
        ];
        if shape != wanted {
            return Err(misfit(name, "views × detector rows × bins", &shape, wanted));
        }
        let mut projections = self.some_projections(entry, spec, &places, files, notices)?;
        for mut row in projections.axis_iter_mut(Axis(1)).filter(|_| spec.rings > 0) {
            let mut sinogram = row.to_owned();
            suppress_rings(&mut sinogram, spec.rings);
            row.assign(&sinogram);
        }
        notices.extend(overhang_notice(spec));
        Ok(projections)
    }

    /// The line integrals of the views at these places in `order`, without the ring filter.
    pub(super) fn some_projections(
        &self,
        entry: &Entry,
        spec: &ScanSpec,
        places: &[usize],
        files: &dyn Files,
        notices: &mut Vec<String>,
    ) -> Result<Array3<f32>> {
        let stack = Stack::new(self, entry, spec)?;
        let order = clean::order(spec, stack.views.len())?;
        let steps = Steps::new(&stack, spec, files)?;
        let shape = (stack.rows.len() / spec.binning, steps.bins.len() / spec.binning);
        let mut projections = Array3::zeros((places.len(), shape.0, shape.1));
        // Each view with its frame and its index in the result, in the order of the file.
        let mut wanted: Vec<_> = places
            .iter()
            .enumerate()
            .map(|(index, &place)| (stack.views[order[place]], order[place], index))
            .collect();
        wanted.sort_unstable();
        let frame_len = stack.rows.len() * stack.detector.1;
        let at_once = (BATCH / frame_len).max(threads::worth(frame_len as f64 * 8.0));
        for batch in wanted.chunks(at_once) {
            // Frames that lie apart are read one by one, unless they are small.
            let runs = batch.chunk_by(|a, b| (b.0 - a.0 - 1) * frame_len < 1 << 16);
            let runs: Vec<_> = runs
                .map(|run| Ok((stack.read(run[0].0..run[run.len() - 1].0 + 1)?, run)))
                .collect::<Result<_>>()?;
            let frames = runs.iter().flat_map(|(block, run)| {
                run.iter().map(|&(frame, view, _)| {
                    (block.index_axis(Axis(0), frame - run[0].0), stack.gains[frame], view)
                })
            });
            let mut jobs: Vec<_> = frames.map(|frame| (frame, Ok(Array2::zeros((0, 0))))).collect();
            threads::for_chunks(&mut jobs, 1, &|_, jobs| {
                let ((frame, gain, view), result) = &mut jobs[0];
                *result = steps.apply(frame.view(), *gain, *view);
            });
            for ((_, result), &(.., index)) in jobs.into_iter().zip(batch) {
                projections
                    .index_axis_mut(Axis(0), index)
                    .assign(&result.map_err(|error: Error| error.at(self.container.name()))?);
            }
        }
        // In a sinogram, unlike in a frame, a small grain goes on in the next views and so is kept.
        for mut row in projections.axis_iter_mut(Axis(1)).filter(|_| spec.zingers) {
            let mut sinogram = row.to_owned();
            for Spike { view, bin, .. } in clean::zingers(&sinogram, spec) {
                sinogram[[view, bin]] = f32::NAN;
            }
            fill_in(&mut sinogram, &f32::is_finite);
            row.assign(&sinogram);
        }
        let mut frames = Vec::from_iter(projections.outer_iter_mut());
        threads::for_chunks(&mut frames, 1, &|index, frames| {
            frames.iter_mut().for_each(|frame| steps.align(frame, order[places[index]]));
        });
        clean::report_mended(steps.clipped.into_inner(), steps.masked.into_inner(), notices);
        Ok(projections)
    }
}

/// What is done to each frame.
struct Steps<'a> {
    spec: &'a ScanSpec,
    /// What is left for [`normalised`] to do, once the fields are applied.
    rest: ScanSpec,
    dark: Option<Array2<f32>>,
    /// 1 over the open beam above the dark field, if there are fields. NaN is a dead pixel.
    scale: Option<Array2<f32>>,
    bins: Range<usize>,
    /// The binned row and bin in the middle of the stored detector, about which a lean turns.
    pivot: (f64, f64),
    clipped: AtomicUsize,
    masked: AtomicUsize,
}

impl<'a> Steps<'a> {
    fn new(stack: &Stack, spec: &'a ScanSpec, files: &dyn Files) -> Result<Self> {
        for (key, shifts) in [("shifts", &spec.shifts), ("slice_shifts", &spec.slice_shifts)] {
            shifts.iter().try_for_each(|shifts| {
                check_one_for_each_view(key, shifts.len(), stack.views.len())
            })?;
        }
        let (Fields { flat, dark }, (rows, stored_bins)) = (stack.fields(files)?, stack.detector);
        // One row is normalised as a slice is, which refuses keys that do not go together.
        let row = |field: &Option<Array2<f32>>| {
            field.as_ref().map(|field| field.slice(s![..1, ..]).to_owned())
        };
        let plain = ScanSpec {
            unsigned: false,
            skip_flats: None,
            skip_darks: None,
            field_zingers: false,
            ..spec.clone()
        };
        normalised(
            Raw { values: Array2::ones((1, stored_bins)), flat: row(&flat), dark: row(&dark) },
            &plain,
        )?;
        let open = flat.or(spec
            .intensity
            .map(|level| Array2::from_elem((stack.rows.len(), stored_bins), level as f32)));
        let scale = open.map(|open| match &dark {
            Some(dark) => open - dark,
            None => open,
        });
        let scale = scale
            .map(|open| open.mapv_into(|open| if open > 0.0 { open.recip() } else { f32::NAN }));
        let values =
            if spec.values == Values::Attenuation { spec.values } else { Values::Transmission };
        let (rest, bins) = (
            ScanSpec { values, intensity: None, margins: None, ..plain },
            spec.kept_bins(stored_bins)?,
        );
        let middle = |count: usize, first: usize| {
            (count as f64 / 2.0 - first as f64) / spec.binning as f64 - 0.5
        };
        let pivot = (middle(rows, stack.rows.start), middle(stored_bins, bins.start));
        Ok(Self { spec, rest, dark, scale, bins, pivot, clipped: 0.into(), masked: 0.into() })
    }

    fn apply(&self, frame: ArrayView2<f32>, gain: f32, view: usize) -> Result<Array2<f32>> {
        let (spec, logarithm) = (self.spec, self.spec.values != Values::Attenuation);
        let mut values = frame.as_standard_layout().into_owned();
        self.dark.iter().for_each(|dark| values -= dark);
        self.scale.iter().for_each(|scale| values *= scale);
        if gain != 1.0 {
            values *= gain;
        }
        let mut values = normalised(Raw { values, flat: None, dark: None }, &self.rest)?;
        if let Some(&[left, right]) = spec.margins.as_deref() {
            // The air of all rows together, since a stand may fill some.
            let measured = spec.measured_bins(values.ncols())?;
            let outer = || measured.clone().take(left).chain(measured.end - right..measured.end);
            let air =
                median(values.rows().into_iter().flat_map(|row| outer().map(move |bin| row[bin])));
            values.mapv_inplace(|value| if logarithm { value / air } else { value - air });
        }
        let mut values = values.slice_move(s![.., self.bins.clone()]);
        self.mend(&mut values, view)?;
        // Averaging comes before the logarithm, as in a detector with larger pixels.
        let mut values = binned(values.view(), spec.binning);
        if logarithm {
            values.mapv_inplace(|value| -libm::logf(value));
        }
        Ok(values)
    }

    fn mend(&self, values: &mut Array2<f32>, view: usize) -> Result<()> {
        let least = if self.spec.values == Values::Attenuation { f32::NEG_INFINITY } else { 0.0 };
        let is_sound = |value: f32| value > least && value < f32::INFINITY;
        let unsound = values.fold(0, |count, &value| count + usize::from(!is_sound(value)));
        if unsound == values.len() {
            let cause = format!("view {view} has no sample with a finite line integral");
            return Err(Error::new(
                cause,
                "Check `values` and the flat and dark fields, or leave it out with `skip_views`",
            ));
        }
        if unsound > 0 {
            let masked = values.fold(0, |count, value| count + usize::from(!value.is_finite()));
            self.masked.fetch_add(masked, Ordering::Relaxed);
            self.clipped.fetch_add(unsound - masked, Ordering::Relaxed);
            fill_in(values, &is_sound);
        }
        Ok(())
    }

    /// Undoes the view's shifts, and turns the picture so that the axis is upright.
    fn align(&self, values: &mut ArrayViewMut2<f32>, view: usize) {
        let shift = |shifts: &Option<Vec<f64>>| {
            shifts.as_ref().map_or(0.0, |shifts| shifts[view] / self.spec.binning as f64)
        };
        let (along, across, lean) =
            (shift(&self.spec.slice_shifts), shift(&self.spec.shifts), self.spec.lean);
        if [along, across, lean] == [0.0; 3] {
            return;
        }
        let ((rows, bins), (sin, cos)) = (values.dim(), libm::sincos(libm::atan(lean)));
        let aligned = Array2::from_shape_fn((rows, bins), |(row, bin)| {
            let (up, right) = (row as f64 - self.pivot.0, bin as f64 - self.pivot.1);
            let height = self.pivot.0 + along + cos * up - sin * right;
            let column = |bin: usize| between(|row| values[[row, bin]], rows, height);
            between(column, bins, self.pivot.1 + across + cos * right + sin * up)
        });
        values.assign(&aligned);
    }
}

/// The mean of each square of `factor` pixels a side.
fn binned(values: ArrayView2<f32>, factor: usize) -> Array2<f32> {
    let mut means = Array2::zeros((values.nrows() / factor, values.ncols() / factor));
    for (mut means, band) in
        means.rows_mut().into_iter().zip(values.axis_chunks_iter(Axis(0), factor))
    {
        let sums = band.sum_axis(Axis(0));
        Zip::from(&mut means)
            .and(sums.exact_chunks(factor))
            .for_each(|mean, sums| *mean = sums.sum() / (factor * factor) as f32);
    }
    means
}
