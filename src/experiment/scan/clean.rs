//! From a detector's readings to line integrals.

use ndarray::{Array2, ArrayViewMut1, Zip, s};

use super::raw::{Raw, mean_frame};
use crate::experiment::file::scan::{ScanSpec, Values};
use crate::experiment::statistics::{mean, median, quantile};
use crate::{Error, Result};

/// Normalises, crops and bins every view. All values of the result are finite.
pub(super) fn line_integrals(
    raw: Raw,
    spec: &ScanSpec,
    notices: &mut Vec<String>,
) -> Result<Array2<f32>> {
    let kept = spec.kept_bins(raw.values.ncols())?;
    let logarithm = spec.values != Values::Attenuation;
    let mut values = if logarithm { transmission(raw, spec)? } else { as_stored(raw, spec)? };
    let mut values = values.slice_mut(s![.., kept]);

    let masked = values.iter().filter(|value| !value.is_finite()).count();
    let clipped =
        values.iter().filter(|value| logarithm && value.is_finite() && **value <= 0.0).count();
    if masked + clipped == values.len() {
        let cause = if logarithm {
            "no sample is a positive, finite transmission"
        } else {
            "no sample is finite"
        };
        return Err(Error::new(cause, "Check `values`, the slice, and the flat and dark fields"));
    }
    if clipped > 0 {
        notices.push(format!("{} at or below zero transmission, and clipped to the lower neighbour before the logarithm.", samples(clipped)));
    }
    if masked > 0 {
        notices.push(format!(
            "{} NaN or infinite, and masked: replaced from the neighbouring bins.",
            samples(masked)
        ));
    }
    if masked + clipped > 0 {
        let sound = |value: f32| value.is_finite() && (value > 0.0 || !logarithm);
        values.rows_mut().into_iter().for_each(|view| mend(view, &sound));
        // A view with no sound sample at all is left for the views around it.
        values.columns_mut().into_iter().for_each(|bin| mend(bin, &sound));
    }

    // Averaging comes before the logarithm, as in a detector with larger pixels.
    let binned = Zip::from(values.exact_chunks((1, spec.binning)))
        .map_collect(|group| mean(group.iter().copied()));
    Ok(if logarithm { binned.mapv_into(|value| -libm::logf(value)) } else { binned })
}

fn samples(count: usize) -> String {
    if count == 1 { "1 sample was".into() } else { format!("{count} samples were") }
}

fn as_stored(raw: Raw, spec: &ScanSpec) -> Result<Array2<f32>> {
    if raw.flat.is_some()
        || raw.dark.is_some()
        || spec.intensity.is_some()
        || spec.margins.is_some()
    {
        let cause =
            "flat and dark fields, `intensity` and `margins` do not apply to line integrals";
        return Err(Error::new(cause, "Set `values` to \"counts\", or leave them out"));
    }
    Ok(raw.values)
}

fn transmission(raw: Raw, spec: &ScanSpec) -> Result<Array2<f32>> {
    let Raw { mut values, flat, dark } = raw;
    let (flat, dark) = (flat.as_ref().map(mean_frame), dark.as_ref().map(mean_frame));
    let bins = values.ncols();
    if spec.values == Values::Counts
        && flat.is_none()
        && spec.intensity.is_none()
        && spec.margins.is_none()
    {
        return Err(Error::new(
            "counts need the open beam to compare with",
            "Give `flat`, `intensity` or `margins`",
        ));
    }
    let dark = dark.unwrap_or_else(|| vec![0.0; bins]);
    let open = |bin: usize| match (&flat, spec.intensity) {
        (Some(flat), _) => flat[bin] - dark[bin],
        (None, Some(intensity)) => intensity as f32 - dark[bin],
        (None, None) => 1.0,
    };
    // A bin that is no brighter in the open beam than in the dark is dead.
    let open: Vec<f32> =
        (0..bins).map(open).map(|open| if open > 0.0 { open } else { f32::NAN }).collect();
    let margins = match spec.margins.as_deref() {
        None => None,
        Some(&[left, right]) if (1..=bins).contains(&(left + right)) => Some((left, right)),
        Some(margins) => {
            let remedy = format!(
                "Give two numbers of bins, for the start and the end of a view, that add up to 1 to {bins}"
            );
            return Err(Error::new(format!("`margins` cannot be {margins:?}"), remedy));
        }
    };
    for mut view in values.rows_mut() {
        view.iter_mut()
            .zip(dark.iter().zip(&open))
            .for_each(|(value, (dark, open))| *value = (*value - dark) / open);
        if let Some((left, right)) = margins {
            let air = median((0..left).chain(bins - right..bins).map(|bin| view[bin]));
            view /= if air > 0.0 { air } else { f32::NAN };
        }
    }
    Ok(values)
}

/// Replaces each unsound value from the nearest sound ones: a finite one by the lower, as it was
/// measured to be low, and any other by interpolation.
fn mend(mut line: ArrayViewMut1<f32>, sound: &dyn Fn(f32) -> bool) {
    let mut start = 0;
    while let Some(first) = (start..line.len()).find(|&index| !sound(line[index])) {
        start = (first..line.len()).find(|&index| sound(line[index])).unwrap_or(line.len());
        let (before, after) =
            (first.checked_sub(1).map(|index| line[index]), line.get(start).copied());
        let Some((before, after)) = before.or(after).zip(after.or(before)) else { return };
        for index in first..start {
            let along = (index + 1 - first) as f32 / (start + 1 - first) as f32;
            line[index] = if line[index].is_finite() {
                before.min(after)
            } else {
                (1.0 - along) * before + along * after
            };
        }
    }
}

/// The running median over an odd `width`, which narrows at the ends so that slopes are kept.
pub(super) fn running_median(line: &[f32], width: usize) -> Vec<f32> {
    let mut window = Vec::new();
    let at = |middle: usize| {
        let half = (width / 2).min(middle).min(line.len() - 1 - middle);
        line[middle - half..=middle + half].clone_into(&mut window);
        quantile(&mut window, 0.5)
    };
    (0..line.len()).map(at).collect()
}

/// On a slope, a median takes a lone spike only down to its higher neighbour. This puts it between the two.
fn without_spikes(line: &[f32], width: usize) -> Vec<f32> {
    let excess: Vec<f32> = running_median(line, width)
        .iter()
        .zip(line)
        .map(|(median, value)| (value - median).abs())
        .collect();
    let is_spike = |bin: usize| {
        bin > 0 && bin + 1 < line.len() && excess[bin] > excess[bin - 1].max(excess[bin + 1])
    };
    (0..line.len())
        .map(|bin| if is_spike(bin) { line[bin - 1].midpoint(line[bin + 1]) } else { line[bin] })
        .collect()
}

/// Removes stripes by the sorting method of Vo, Atwood and Drakopoulos: neighbouring bins see nearly the
/// same values in the course of a scan, so once each bin's values are sorted, what sticks out is the bin's own fault.
pub(super) fn suppress_rings(sinogram: &mut Array2<f32>, width: usize) {
    if width < 2 {
        return;
    }
    let sorted_views = |bin: ndarray::ArrayView1<f32>| {
        let mut views: Vec<usize> = (0..bin.len()).collect();
        views.sort_by(|&a, &b| bin[a].total_cmp(&bin[b]));
        views
    };
    let orders: Vec<Vec<usize>> = sinogram.columns().into_iter().map(sorted_views).collect();
    for rank in 0..sinogram.nrows() {
        let line: Vec<f32> =
            orders.iter().enumerate().map(|(bin, views)| sinogram[[views[rank], bin]]).collect();
        for (bin, value) in
            running_median(&without_spikes(&line, width), width).into_iter().enumerate()
        {
            sinogram[[orders[bin][rank], bin]] = value;
        }
    }
}
