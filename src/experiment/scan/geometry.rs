//! Settles the `[operator]` table: the beam, the views that are kept and the axis.

use super::angles::{in_degrees, propose_reversal, propose_sorting, sorted, write_angles};
use super::beam::settle_beam;
use super::listed::Listed;
use super::load::Loader;
use super::metadata::Metadata;
use super::question::{Ledger, Origin, Question, guessed, needless};
use super::span::settle_even_angles;
use super::treatment::Treated;
use super::trial::Trial;
use super::{alignment, physics};
use crate::experiment::file::OperatorSpec;
use crate::experiment::statistics::rounded;
use crate::{Error, Result};

/// Views are thinned to at most this many.
const QUICK_VIEWS: usize = 1000;
const QUICK_VIEWS_OF_A_VOLUME: usize = 500;

/// The beam and the angles, about an axis that is yet to be placed.
pub(super) struct Views {
    pub operator: OperatorSpec,
    /// Of each view in the order of `[scan]`, skipped or not.
    pub angles: Vec<f64>,
    /// The tangent of the fan angle that one bin spans.
    pub fan: f64,
    trial: Trial,
}

/// A scanner that has been tested against the scan.
pub(super) struct Scanner {
    /// It describes the binned sinogram.
    pub operator: OperatorSpec,
    /// The width, in binned bins, of the circle that the detector sweeps.
    pub across: usize,
    pub overhang: f64,
    pub warnings: Vec<String>,
}

/// Also settles the order of the views in `scan`, their alignment, and which of them it keeps.
pub(super) fn settle_views(
    (loader, file): (&Loader, Metadata),
    listed: Option<Listed>,
    scan: &mut Treated,
    ledger: &mut Ledger,
) -> Result<Views> {
    let mut operator = settle_beam(file, ledger)?;
    let (views, bins) = scan.sinogram.dim();
    let binning = scan.spec.binning as f64;
    let pitch = rounded(operator.pitch.unwrap_or(1.0) * binning, 10);
    let fan = operator
        .source_origin
        .zip(operator.origin_detector)
        .map_or(0.0, |(source, detector)| pitch / (source + detector));

    let mut trial = Trial::new(scan);
    let mut angles = match listed {
        Some(listed) => in_degrees(listed.for_views(loader, scan)?, &trial, fan, ledger)?,
        None => settle_even_angles(scan, &trial, fan, ledger)?,
    };
    let is_listed = ledger.origin(Question::Span).is_none();
    if is_listed && ledger.settle(Question::SortViews, || propose_sorting(&angles)) {
        let order;
        (order, angles) = sorted(&angles);
        scan.spec.order = Some(order);
        scan.filter(ledger)?;
        trial = Trial::new(scan);
    }
    if ledger.settle(Question::Reverse, || propose_reversal(&trial, &angles, fan)) {
        angles.iter_mut().for_each(|angle| *angle = 0.0 - *angle);
    }
    if fan == 0.0
        && alignment::settle((loader, file.scan, file.files), scan, &trial, &angles, ledger)?
    {
        ledger.revise(
            Question::Span,
            Origin::Assumed,
            "Views that jump about do not tell their range.",
        );
        trial = Trial::new(scan);
    }
    if ledger.origin(Question::Beam) == Some(Origin::Assumed) {
        physics::confirm_parallel_beam(&trial, &angles, ledger);
    }
    scan.spec.drop_last =
        ledger.settle(Question::DropLast, || match (angles[views - 1] - angles[0]).abs() - 360.0 {
            excess if excess.abs() < 36.0 / views as f64 => {
                guessed(true, "The last view is a full turn after the first.")
            }
            _ => guessed(false, "The last view does not repeat the first."),
        });
    let quick = if scan.is_volume { QUICK_VIEWS_OF_A_VOLUME } else { QUICK_VIEWS };
    scan.spec.view_step = ledger.settle(Question::ViewStep, || match (views - 1).div_ceil(quick) {
        0 | 1 => guessed(1, format!("{views} views are few enough.")),
        _ if propose_sorting(&angles).0 => {
            guessed(1, "Views that are out of order cannot be thinned evenly.")
        }
        step => guessed(
            step,
            format!("Thins {views} views, for a quick first result. 1 keeps them all."),
        ),
    });
    (operator.bins, operator.pitch) = (Some(bins), Some(pitch));
    let kept = scan.spec.kept_views(views).into_iter().map(|view| angles[view]);
    write_angles(&mut operator, kept.collect());
    Ok(Views { operator, angles, fan, trial })
}

pub(super) fn settle_axis(scan: &Treated, views: &Views, ledger: &mut Ledger) -> Result<Scanner> {
    let (Views { angles, trial, .. }, fan) = (views, views.fan);
    let (mut operator, bins) = (views.operator.clone(), scan.sinogram.ncols());
    let binning = scan.spec.binning as f64;
    // Binned bin j is the mean of the stored bins from `first` + j · binning on.
    let first = scan.spec.kept_bins(scan.stored_bins)?.start as f64 + (binning - 1.0) / 2.0;
    let middle = (scan.stored_bins as f64 - 1.0) / 2.0;
    let centre = ledger.settle(Question::Centre, || {
        let (bin, origin, reason) = match scan.spec.shifts {
            Some(_) => {
                guessed((middle - first) / binning, "The views are aligned about the middle.")
            }
            None => trial.centre(angles, fan, (middle - first) / binning),
        };
        (((first + bin * binning) * 100.0).round() / 100.0, origin, reason)
    });
    if !(-0.5..=2.0 * middle + 0.5).contains(&centre) {
        return Err(Error::new(
            format!("the centre {centre} is off the detector"),
            format!("Give a stored bin from 0 to {}", 2.0 * middle),
        ));
    }
    operator.offset =
        (((centre - first) / binning - (bins as f64 - 1.0) / 2.0) * 1e4).round() / 1e4;

    let (offset, is_full_turn) = (operator.offset, trial.is_full_turn(angles));
    let overhang = ledger.settle(Question::Overhang, || match trial.ends.overhang(offset, is_full_turn) {
        1.0 => needless(1.0),
        widths => guessed(widths, "The object reaches past the detector. With no room for the rest, that would pile up on the image's rim."),
    });
    // With the axis well to one side, the detector sweeps a circle wider than itself.
    let is_lopsided = offset.abs() > bins as f64 / 8.0 || trial.ends.is_cut();
    let across = bins + if is_lopsided { 2 * offset.abs() as usize } else { 0 };
    let reading = physics::Reading { angles, centre: (centre - first) / binning, fan, overhang };
    let warnings = physics::test(trial, reading);
    Ok(Scanner { operator, across, overhang, warnings })
}
