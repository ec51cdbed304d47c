//! Tests a settled import against what must hold in any scan.

use super::inspect::{masses, noise, peak, some_views};
use super::outline::Outline;
use super::question::{Ledger, Origin, Question};
use super::trial::{Trial, beats};
use crate::experiment::statistics::{mean, median, quantile, rounded};

/// Real scans leave up to about this share unexplained, through beam hardening and scatter.
const TOLERATED: f64 = 0.04;

/// The geometry that was settled, as a [`Trial`] takes it.
#[derive(Clone, Copy)]
pub(super) struct Reading<'a> {
    pub angles: &'a [f64],
    pub centre: f64,
    pub fan: f64,
    pub overhang: f64,
}

/// What does not hold, each with its likely cause and the options that bear on it.
pub(super) fn test(trial: &Trial, reading: Reading) -> Vec<String> {
    if let Some(warning) = no_object(trial) {
        return vec![warning];
    }
    let misfit = trial.misfit(reading.angles, reading.centre, reading.fan);
    let reprojection = (misfit > TOLERATED).then(|| {
        let suspects = if reading.fan == 0.0 {
            "`centre`, `angles` or `span`, `axes`, `values` and `beam`. If the object moved, try `align`"
        } else {
            "`centre`, `angles` or `span`, `reverse`, `pitch`, `source-origin` and `source-detector`"
        };
        format!(
            "No image explains these views: a quick reconstruction misses them by {:.0} % more than noise would. Check {suspects}.",
            100.0 * misfit
        )
    });
    [inside(trial, reading), air(trial), mass(trial, reading), reprojection]
        .into_iter()
        .flatten()
        .collect()
}

fn no_object(trial: &Trial) -> Option<String> {
    let mut values: Vec<f32> = some_views(&trial.sinogram, 128).into_iter().collect();
    let (low, high) = (quantile(&mut values, 0.002), quantile(&mut values, 0.998));
    if f64::from(high - low) <= 7.0 * noise(&trial.sinogram)
        && f64::from(mean(values)).abs() <= noise(&trial.sinogram)
        || high == low
    {
        Some("No object shows in the sinogram. Check `dataset`, `slice`, `axes` and `flat`.".into())
    } else if -low > high {
        Some("The line integrals are mostly negative, so a nonnegative image will be nearly blank. Check `values`, `negate`, `flat` and `air`.".into())
    } else {
        None
    }
}

/// A fan magnifies what is near its source, so views from the two sides differ.
pub(super) fn confirm_parallel_beam(trial: &Trial, angles: &[f64], ledger: &mut Ledger) {
    let (misfit, fan) = (trial.centred_misfit(angles, 0.0), 0.3 / trial.sinogram.ncols() as f64);
    if beats(trial.least_misfit(angles, fan), 0.8, misfit) {
        let reason =
            "A fan fits the views better. Give `source-origin`, `source-detector` and `pitch`.";
        ledger.revise(Question::Beam, Origin::Assumed, reason);
    } else if misfit < TOLERATED {
        let reason =
            "The file gives no distance from a source, and a fan fits the views no better.";
        ledger.revise(Question::Beam, Origin::Guessed, reason);
    }
}

fn inside(trial: &Trial, reading: Reading) -> Option<String> {
    let offset = reading.centre - (trial.sinogram.ncols() - 1) as f64 / 2.0;
    (trial.ends.overhang(offset, trial.is_full_turn(reading.angles)) > 1.0).then(|| {
        let remedy = match reading.overhang {
            1.0 => "Its rest piles up on the image's rim, unless `overhang` gives it room.",
            _ => "Only the circle that every view sees is measured, and its level is uncertain.",
        };
        format!("The object is wider than the detector. {remedy} If the ends of the views are air, set `air` or `margins`.")
    })
}

fn air(trial: &Trial) -> Option<String> {
    let bins = trial.sinogram.ncols();
    let outline = Outline::new(&some_views(&trial.sinogram, 256), (0, bins), false)?;
    let (level, depth) = (outline.level[0], f64::from(outline.depth));
    if f64::from(outline.drift) > 0.02 * depth {
        let drift = rounded(outline.drift.into(), 2);
        Some(format!(
            "The air's level strays by {drift} from view to view. `margins` gives each view its own."
        ))
    } else if level.abs() > 0.025 * depth || outline.unevenness() > 0.05 {
        let level = rounded(level, 2);
        Some(format!(
            "The air is near {level}, and not an even 0, so the image's rim will be wrong. Check `flat`, `air` and `margins`."
        ))
    } else {
        None
    }
}

/// Every view of a parallel beam holds the same mass. In any beam, none differs much from both its neighbours.
fn mass(trial: &Trial, reading: Reading) -> Option<String> {
    let masses: Vec<f32> =
        masses(&trial.sinogram).into_iter().map(|(mass, _)| mass as f32).collect();
    let usual = median(masses.iter().copied());
    let bins = trial.sinogram.ncols() as f64;
    let by_noise = 8.0 * noise(&trial.sinogram) * bins.sqrt() + 5.0 * trial.flicker * bins;
    let by_noise = by_noise.min(peak(&trial.sinogram) * bins) as f32;
    let is_whole = reading.fan == 0.0 && !trial.ends.is_cut();
    let expected = match is_whole {
        true => vec![usual; masses.len()],
        false if masses.len() >= 60 => super::filters::running_median(&masses, 11),
        false => return None,
    };
    let strays = || masses.iter().zip(&expected).map(|(mass, expected)| (mass - expected).abs());
    let odd = strays().filter(|&stray| stray > (0.12 * usual).max(by_noise)).count();
    (usual > 0.0 && odd > 0).then(|| {
        let worst = 100.0 * strays().fold(0.0, f32::max) / usual;
        format!(
            "The views do not hold the same mass: it is off by up to {worst:.0} % in {odd} of {}. Check `values`, `flat`, `margins`, `skip-views` and `axes`.",
            masses.len()
        )
    })
}
