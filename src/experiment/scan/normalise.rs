//! Compares a detector's readings with those of the open beam.

use ndarray::{Array2, s};

use super::raw::{Raw, field};
use crate::experiment::file::scan::{ScanSpec, Values};
use crate::experiment::statistics::median;
use crate::{Error, Result};

/// The transmission of each sample, or its line integral if those are stored. NaN is what was not measured.
pub(super) fn normalised(raw: Raw, spec: &ScanSpec) -> Result<Array2<f32>> {
    let raw = if spec.unsigned { raw.unsigned() } else { raw };
    let bins = raw.values.ncols();
    let measured = spec.measured_bins(bins)?;
    let logarithm = spec.values != Values::Attenuation;
    let mut values = if logarithm { transmission(raw, spec)? } else { as_stored(raw, spec)? };
    values.slice_mut(s![.., ..measured.start]).fill(f32::NAN);
    values.slice_mut(s![.., measured.end..]).fill(f32::NAN);

    if let Some(air) = &spec.air {
        for (bin, mut samples) in values.columns_mut().into_iter().enumerate() {
            let level = polynomial(air, across(bin as f64, bins));
            if logarithm {
                samples *= libm::exp(level) as f32;
            } else {
                samples -= level as f32;
            }
        }
    }
    let Some(margins) = spec.margins.as_deref() else { return Ok(values) };
    let (left, right) = match margins {
        &[left, right] if (1..=measured.len()).contains(&(left + right)) => (left, right),
        _ => {
            let remedy = format!(
                "Give two numbers of bins, for the start and the end of a view, that add up to 1 to {}",
                measured.len()
            );
            return Err(Error::new(format!("`margins` cannot be {margins:?}"), remedy));
        }
    };
    for mut view in values.rows_mut() {
        let outer = measured.clone().take(left).chain(measured.end - right..measured.end);
        let air = median(outer.map(|bin| view[bin]));
        if logarithm {
            view /= if air > 0.0 { air } else { f32::NAN };
        } else {
            view -= air;
        }
    }
    Ok(values)
}

/// Where a bin lies, from −1 for the first to 1 for the last.
pub(super) fn across(bin: f64, bins: usize) -> f64 {
    2.0 * bin / (bins.max(2) - 1) as f64 - 1.0
}

/// a + bs + cs² + …
pub(super) fn polynomial(coefficients: &[f64], s: f64) -> f64 {
    coefficients.iter().rev().fold(0.0, |sum, coefficient| sum * s + coefficient)
}

fn as_stored(raw: Raw, spec: &ScanSpec) -> Result<Array2<f32>> {
    if raw.flat.is_some() || raw.dark.is_some() || spec.intensity.is_some() {
        let cause = "flat and dark fields and `intensity` do not apply to line integrals";
        return Err(Error::new(cause, "Set `values` to \"counts\", or leave them out"));
    }
    Ok(if spec.negate { -raw.values } else { raw.values })
}

fn transmission(raw: Raw, spec: &ScanSpec) -> Result<Array2<f32>> {
    if spec.negate {
        return Err(Error::new(
            "`negate` applies only to line integrals",
            "Set `values` to \"attenuation\", or leave it out",
        ));
    }
    let flat =
        field(raw.flat.as_ref(), ("skip_flats", spec.skip_flats.as_deref()), spec.field_zingers)?;
    let dark =
        field(raw.dark.as_ref(), ("skip_darks", spec.skip_darks.as_deref()), spec.field_zingers)?;
    let mut values = raw.values;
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
    for mut view in values.rows_mut() {
        view.iter_mut()
            .zip(dark.iter().zip(&open))
            .for_each(|(value, (dark, open))| *value = (*value - dark) / open);
    }
    Ok(values)
}
