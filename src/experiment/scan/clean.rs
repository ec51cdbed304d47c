//! From a detector's readings to line integrals.

use ndarray::{Array2, Axis, s};

use super::filters::{Spike, between, mend, spikes};
use super::inspect::binned;
use super::normalise::normalised;
use super::raw::{Raw, check_skipped};
use crate::experiment::file::scan::{ScanSpec, Values};
use crate::{Error, Result};

/// Normalises, orders, crops and bins every view. All values of the result are finite.
/// A skipped view is filled in from those around it, so that it misleads no filter.
pub(super) fn line_integrals(
    raw: Raw,
    spec: &ScanSpec,
    notices: &mut Vec<String>,
) -> Result<Array2<f32>> {
    let (views, bins) = raw.values.dim();
    let kept = spec.kept_bins(bins)?;
    let logarithm = spec.values != Values::Attenuation;
    let order = order(spec, views)?;
    let mut values = normalised(raw, spec)?.slice(s![.., kept]).select(Axis(0), &order);
    mend_samples(&mut values, spec, notices)?;
    if spec.zingers {
        let integrals =
            if logarithm { values.mapv(|value| -libm::logf(value)) } else { values.clone() };
        for Spike { view, bin, .. } in zingers(&integrals, spec) {
            values[[view, bin]] = f32::NAN;
        }
        fill_in(&mut values, &f32::is_finite);
    }
    if let Some(shifts) = &spec.shifts {
        check_one_for_each_view("shifts", shifts.len(), views)?;
        values = Array2::from_shape_fn(values.dim(), |(place, bin)| {
            between(|bin| values[[place, bin]], values.ncols(), bin as f64 + shifts[order[place]])
        });
    }

    // Averaging comes before the logarithm, as in a detector with larger pixels.
    let values = binned(&values, spec.binning);
    Ok(if logarithm { values.mapv(|value| -libm::logf(value)) } else { values })
}

/// Stray photons only brighten, but stored line integrals do not tell which way is brighter.
pub(super) fn zingers(
    integrals: &Array2<f32>,
    spec: &ScanSpec,
) -> impl Iterator<Item = Spike> + use<> {
    let either_way = spec.values == Values::Attenuation;
    spikes(integrals.view()).into_iter().filter(move |spike| either_way || spike.height < 0.0)
}

pub(super) fn check_one_for_each_view(key: &str, listed: usize, views: usize) -> Result<()> {
    if listed == views {
        return Ok(());
    }
    Err(Error::new(
        format!("`{key}` has {listed} numbers, for {views} stored views"),
        "Give one for each view, or import the scan again",
    ))
}

/// The stored view of each row of the sinogram.
pub(super) fn order(spec: &ScanSpec, views: usize) -> Result<Vec<usize>> {
    check_skipped("skip_views", spec.skip_views.as_deref().unwrap_or_default(), views)?;
    let Some(order) = spec.order.clone() else { return Ok((0..views).collect()) };
    check_one_for_each_view("order", order.len(), views)?;
    let mut sorted = order.clone();
    sorted.sort_unstable();
    match (0..views).find(|view| sorted.binary_search(view).is_err()) {
        Some(view) => Err(Error::new(
            format!("`order` lacks view {view}"),
            "List each stored view once, from 0. `skip_views` leaves some out",
        )),
        None => Ok(order),
    }
}

/// Replaces what is not finite or has no logarithm, and says how much that was.
fn mend_samples(
    values: &mut Array2<f32>,
    spec: &ScanSpec,
    notices: &mut Vec<String>,
) -> Result<()> {
    let logarithm = spec.values != Values::Attenuation;
    let sound_views = spec.sound_views(values.nrows());
    let count = |test: &dyn Fn(f32) -> bool| -> usize {
        sound_views
            .iter()
            .map(|&view| values.row(view).iter().filter(|value| test(**value)).count())
            .sum()
    };
    let masked = count(&|value| !value.is_finite());
    let clipped = count(&|value| logarithm && value.is_finite() && value <= 0.0);
    if masked + clipped == sound_views.len() * values.ncols() {
        let cause = if logarithm {
            "no sample is a positive, finite transmission"
        } else {
            "no sample is finite"
        };
        return Err(Error::new(cause, "Check `values`, the slice, and the flat and dark fields"));
    }
    report_mended(clipped, masked, notices);
    for view in (0..values.nrows()).filter(|view| sound_views.binary_search(view).is_err()) {
        values.row_mut(view).fill(f32::NAN);
    }
    fill_in(values, &|value| value.is_finite() && (value > 0.0 || !logarithm));
    Ok(())
}

pub(super) fn fill_in(values: &mut Array2<f32>, sound: &dyn Fn(f32) -> bool) {
    values.rows_mut().into_iter().for_each(|view| mend(view, sound));
    // A view with no sound sample at all is left for the views around it.
    if !values.column(0).iter().all(|&value| sound(value)) {
        values.columns_mut().into_iter().for_each(|bin| mend(bin, sound));
    }
}

fn samples(count: usize) -> String {
    if count == 1 { "1 sample was".into() } else { format!("{count} samples were") }
}

pub(super) fn report_mended(clipped: usize, masked: usize, notices: &mut Vec<String>) {
    if clipped > 0 {
        notices.push(format!("{} at or below zero transmission, and clipped to the lower neighbour before the logarithm.", samples(clipped)));
    }
    if masked > 0 {
        notices.push(format!(
            "{} NaN or infinite, and masked: replaced from the neighbouring bins.",
            samples(masked)
        ));
    }
}
