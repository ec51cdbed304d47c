//! Settles the `[operator]` table: the beam, the views that are kept and the axis.

use super::angles::{in_degrees, propose_reversal, settle_even_angles, write_angles};
use super::axis::Turn;
use super::beam::settle_beam;
use super::listed::Listed;
use super::load::Loader;
use super::metadata::Metadata;
use super::question::{Ledger, Proposal, Question, assumed, guessed};
use super::treatment::Treated;
use crate::experiment::file::OperatorSpec;
use crate::experiment::statistics::rounded;
use crate::{Error, Result};

/// Views are thinned to at most this many.
const QUICK_VIEWS: usize = 1000;

/// The `[operator]` of the binned sinogram. Also settles which views `scan` keeps.
pub(super) fn settle(
    loader: &Loader,
    file: Metadata,
    listed: Option<Listed>,
    scan: &mut Treated,
    ledger: &mut Ledger,
) -> Result<OperatorSpec> {
    let mut operator = settle_beam(file, ledger)?;
    let (views, bins) = scan.sinogram.dim();
    let binning = scan.spec.binning as f64;
    let pitch = rounded(operator.pitch.unwrap_or(1.0) * binning, 10);
    let fan = operator
        .source_origin
        .zip(operator.origin_detector)
        .map_or(0.0, |(source, detector)| pitch / (source + detector));

    let mut angles = match listed {
        Some(listed) => in_degrees(listed.for_views(loader, scan)?, ledger)?,
        None => settle_even_angles(scan, fan, ledger)?,
    };
    if ledger.settle(Question::Reverse, || propose_reversal(scan, &angles, fan)) {
        angles.iter_mut().for_each(|angle| *angle = 0.0 - *angle);
    }
    scan.spec.drop_last =
        ledger.settle(Question::DropLast, || match (angles[views - 1] - angles[0]).abs() - 360.0 {
            excess if excess.abs() < 36.0 / views as f64 => {
                guessed(true, "The last view is a full turn after the first.")
            }
            _ => guessed(false, "The last view does not repeat the first."),
        });
    scan.spec.view_step =
        ledger.settle(Question::ViewStep, || match (views - 1).div_ceil(QUICK_VIEWS) {
            0 | 1 => guessed(1, format!("{views} views are few enough.")),
            step => guessed(
                step,
                format!("Thins {views} views, for a quick first result. 1 keeps them all."),
            ),
        });

    // Binned bin j is the mean of the stored bins from `first` + j · binning on.
    let first = scan.spec.kept_bins(scan.stored_bins)?.start as f64 + (binning - 1.0) / 2.0;
    let middle = (scan.stored_bins as f64 - 1.0) / 2.0;
    let centre = ledger.settle(Question::Centre, || {
        let (bin, origin, reason) =
            propose_centre(&Turn::new(&scan.sinogram, &angles, fan), (middle - first) / binning);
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
    (operator.bins, operator.pitch) = (Some(bins), Some(pitch));
    write_angles(
        &mut operator,
        scan.spec.kept_views(views).into_iter().map(|view| angles[view]).collect(),
    );
    Ok(operator)
}

/// In binned bins.
fn propose_centre(turn: &Turn, middle: f64) -> Proposal<f64> {
    if let Some(centre) = turn.mirror(180.0).filter(|centre| centre.mismatch < 0.3) {
        return guessed(centre.bin, "Opposite views mirror each other best about this bin.");
    }
    match turn.balance() {
        Some((bin, error))
            if error < 0.3 && turn.arc > 150.0 || (bin - middle).abs() > 2.0 + 10.0 * error =>
        {
            assumed(bin, "No views mirror each other, but the centre of mass circles this bin.")
        }
        _ => assumed(
            middle,
            "The middle of the detector: no views mirror each other, so the data does not tell.",
        ),
    }
}
