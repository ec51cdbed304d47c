//! Aligns views that jump about, as those of a tilt series do.
//!
//! In a parallel beam each slice keeps its mass, which places a view along the axis. The centre of mass
//! circles the axis, which places it across.

use ndarray::{Array2, Array3, Axis, s};

use super::clean::line_integrals;
use super::filters::between;
use super::inspect::{masses, noise};
use super::load::Loader;
use super::question::{Ledger, Proposal, Question, guessed, needless};
use super::raw::Raw;
use super::slab::can_align_slices;
use super::treatment::Treated;
use super::trial::Trial;
use crate::Result;
use crate::experiment::file::scan::ScanSpec;
use crate::experiment::files::Files;
use crate::experiment::statistics::{NORMAL_QUARTILE, fit, mean, median};
use crate::io::Entry;

/// The most values that are read to align a stack.
const SLAB: usize = 1 << 25;

/// Settles `align`, and returns whether the scan changed. `angles` are those of its sinogram's rows.
pub(super) fn settle(
    (loader, entry, files): (&Loader, &Entry, &dyn Files),
    scan: &mut Treated,
    trial: &Trial,
    angles: &[f64],
    ledger: &mut Ledger,
) -> Result<bool> {
    let places = scan.spec.sound_views(angles.len());
    if !ledger.settle(Question::Align, || propose(trial, &places, angles)) {
        return Ok(false);
    }
    let mut stored_angles = angles.to_vec();
    for (&view, &angle) in scan.spec.order.iter().flatten().zip(angles) {
        stored_angles[view] = angle;
    }
    let plain = ScanSpec { order: None, crop: None, binning: 1, ..scan.spec.clone() };
    if scan.slices >= 16 && can_align_slices(&scan.raw, &plain) {
        let (first, stack) = slab(loader, entry, scan, &plain)?;
        let along = shifts_along(&stack.sum_axis(Axis(2)));
        let (slices, stack) = common_part(&stack, &along);
        let across = shifts_across(&stack.sum_axis(Axis(1)), &stored_angles);
        // A lean turns the pictures about the middle slice, which must leave the object's middle where it is.
        let (lean, middle) = lean(&stack, &across, &stored_angles);
        let sideways = lean * ((first + slices) as f64 + middle - (scan.slices - 1) as f64 / 2.0);
        scan.spec.lean = (lean * 1e4).round() / 1e4;
        scan.spec.slice_shifts = Some(to_hundredths(along));
        scan.spec.shifts =
            Some(to_hundredths(across.into_iter().map(|shift| shift - sideways).collect()));
        scan.raw = loader.aligned(entry, &scan.spec, files)?;
    } else {
        let integrals = line_integrals(scan.raw.clone(), &plain, &mut Vec::new())?;
        scan.spec.shifts = Some(to_hundredths(shifts_across(&integrals, &stored_angles)));
    }
    scan.filter(ledger)?;
    Ok(true)
}

fn to_hundredths(shifts: Vec<f64>) -> Vec<f64> {
    shifts.into_iter().map(|shift| (shift * 100.0).round() / 100.0 + 0.0).collect()
}

/// a cos θ + b sin θ + c, with or without the c, and what it leaves of each centre of mass.
fn circle(centroids: &[f64], angles: &[f64], constant: bool) -> Option<(Vec<f64>, Vec<f64>)> {
    let terms = |angle: &f64| {
        let (sin, cos) = libm::sincos(angle.to_radians());
        [cos, sin, 1.0][..2 + usize::from(constant)].to_vec()
    };
    let (fitted, _) = fit(angles.iter().map(terms).zip(centroids.iter().copied()))?;
    let left = |(angle, centroid)| {
        centroid - terms(angle).iter().zip(&fitted).map(|(a, b)| a * b).sum::<f64>()
    };
    let rest =
        angles.iter().zip(centroids.iter().copied()).map(|pair: (&f64, f64)| left(pair)).collect();
    Some((fitted, rest))
}

/// A wrong centre or range bends the path of the centre of mass smoothly. Only jumps are a matter of alignment.
fn propose(trial: &Trial, places: &[usize], angles: &[f64]) -> Proposal<bool> {
    let (masses, centroids): (Vec<f64>, Vec<f64>) = masses(&trial.sinogram).into_iter().unzip();
    let angles: Vec<f64> = places.iter().map(|&place| angles[place]).collect();
    let Some((_, rest)) =
        circle(&centroids, &angles, true).filter(|_| places.len() >= 12 && !trial.ends.is_cut())
    else {
        return needless(false);
    };
    let steps = rest.windows(2).map(|pair| (pair[1] - pair[0]).abs() as f32);
    let jumps = f64::from(median(steps)) / (NORMAL_QUARTILE * 2f64.sqrt());
    // Noise moves a centre of mass too, and stripes or a flickering beam more so.
    let bins = trial.sinogram.ncols() as f64;
    let mass = f64::from(median(masses.iter().map(|&mass| mass as f32)));
    let flicker = f64::from(median(masses.windows(2).map(|pair| (pair[1] - pair[0]).abs() as f32)));
    let by_noise = (noise(&trial.sinogram) * bins.sqrt()).min(flicker) * bins / 12f64.sqrt() / mass;
    if mass > 0.0 && jumps > (3.0 * by_noise).max(0.3) {
        guessed(
            true,
            format!(
                "The object's centre of mass jumps by about {jumps:.1} bins from view to view."
            ),
        )
    } else {
        needless(false)
    }
}

/// The first of the slices around the scan's own, and their line integrals: (views, slices, bins).
fn slab(
    loader: &Loader,
    entry: &Entry,
    scan: &Treated,
    plain: &ScanSpec,
) -> Result<(usize, Array3<f32>)> {
    let count = (SLAB / scan.raw.values.len()).clamp(2, scan.slices);
    let first = plain.slice.unwrap_or(0).saturating_sub(count / 2).min(scan.slices - count);
    let roles = plain.axes.expect("the axes are settled").roles();
    let mut stack = loader.block(entry, &roles, "slice", first..first + count)?;
    for mut slice in stack.axis_iter_mut(Axis(1)) {
        let raw = Raw { values: slice.to_owned(), ..scan.raw.clone() };
        match line_integrals(raw, plain, &mut Vec::new()) {
            Ok(integrals) => slice.assign(&integrals),
            // A blank row of the detector holds no mass.
            Err(_) => slice.fill(0.0),
        }
    }
    Ok((first, stack))
}

/// How far each row of `profiles` lies from their median.
fn shifts_along(profiles: &Array2<f32>) -> Vec<f64> {
    let (views, slices) = profiles.dim();
    let reach = (slices / 4) as isize;
    let mut reference = profiles.row(views / 2).to_vec();
    let mut shifts = vec![0.0; views];
    for _ in 0..2 {
        for (shift, profile) in shifts.iter_mut().zip(profiles.rows()) {
            // The difference's spread forgives another level.
            let misfit = |shift: isize| {
                let pairs = (0..slices).filter_map(|slice| {
                    Some(profile.get(slice.checked_add_signed(shift)?)? - reference[slice])
                });
                let level = mean(pairs.clone());
                f64::from(mean(pairs.map(|difference| (difference - level).powi(2))))
            };
            let best = (-reach..=reach)
                .map(|shift| (misfit(shift), shift))
                .min_by(|a, b| a.0.total_cmp(&b.0));
            let (least, best) = best.expect("the range is not empty");
            let (before, after) = (misfit(best - 1), misfit(best + 1));
            let fraction = 0.5 * (before - after) / (before - 2.0 * least + after);
            // An object that is alike all along the axis does not tell, and needs no shift.
            let tells = least < 0.8 * misfit(0) || best == 0;
            *shift = if tells && fraction.abs() <= 1.0 { best as f64 + fraction } else { 0.0 };
        }
        let usual = f64::from(median(shifts.iter().map(|&shift| shift as f32)));
        shifts.iter_mut().for_each(|shift| *shift -= usual);
        let aligned = |view: usize, slice: usize| {
            between(|slice| profiles[[view, slice]], slices, slice as f64 + shifts[view])
        };
        reference =
            (0..slices).map(|slice| median((0..views).map(|view| aligned(view, slice)))).collect();
    }
    shifts
}

/// The first slice that every view sees, and all such slices, each in its place.
fn common_part(stack: &Array3<f32>, along: &[f64]) -> (usize, Array3<f32>) {
    let (views, slices, bins) = stack.dim();
    let (low, high) = crate::vector::range(along);
    let first = ((-low).ceil().max(0.0) as usize).min(slices / 3);
    let end = slices - (high.ceil().max(0.0) as usize).min(slices / 3);
    let aligned = Array3::from_shape_fn((views, end - first, bins), |(view, slice, bin)| {
        between(|slice| stack[[view, slice, bin]], slices, (first + slice) as f64 + along[view])
    });
    (first, aligned)
}

/// How far each centre of mass lies from a circle about the middle of the detector.
fn shifts_across(integrals: &Array2<f32>, angles: &[f64]) -> Vec<f64> {
    let bins = integrals.ncols() as f64;
    let from_middle = |(_, centroid): (f64, f64)| {
        Some(centroid - (bins - 1.0) / 2.0).filter(|place| place.abs() < bins)
    };
    let centroids: Vec<f64> =
        masses(integrals).into_iter().map(|view| from_middle(view).unwrap_or(0.0)).collect();
    // Any circle is consistent, and a wide one would take the object out of the image.
    let near = circle(&centroids, angles, false)
        .filter(|(radius, _)| radius[0].hypot(radius[1]) < bins / 8.0);
    near.map_or(centroids, |(_, rest)| rest)
}

/// How many bins the axis moves from one slice to the next, and the slice at which it is in the middle.
fn lean(stack: &Array3<f32>, across: &[f64], angles: &[f64]) -> (f64, f64) {
    let weights: Vec<f32> = stack.axis_iter(Axis(1)).map(|slice| slice.sum()).collect();
    let heaviest = weights.iter().copied().fold(0.0, f32::max);
    let centre = |slice: usize| {
        let views = masses(&stack.slice(s![.., slice, ..]).to_owned());
        let centroids: Vec<f64> =
            views.iter().zip(across).map(|(view, shift)| view.1 - shift).collect();
        Some((vec![1.0, slice as f64], circle(&centroids, angles, true)?.0[2]))
    };
    let centres =
        (0..weights.len()).filter(|&slice| weights[slice] > 0.1 * heaviest).filter_map(centre);
    let middle = (stack.len_of(Axis(2)) - 1) as f64 / 2.0;
    match fit(centres) {
        Some((line, errors))
            if (0.002..0.2).contains(&line[1].abs()) && line[1].abs() > 5.0 * errors[1] =>
        {
            (line[1], (middle - line[0]) / line[1])
        }
        _ => (0.0, 0.0),
    }
}
