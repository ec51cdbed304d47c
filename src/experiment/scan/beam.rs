//! Settles the beam: its kind, its distances and the detector's pitch.

use super::metadata::{Metadata, ORIGIN_DETECTOR, PITCH, SOURCE_DETECTOR, SOURCE_ORIGIN};
use super::question::{Ledger, Question, assumed, from_file, guessed};
use crate::experiment::file::{OperatorKind, OperatorSpec};
use crate::experiment::statistics::rounded;
use crate::{Error, Result};

/// An `[operator]` with its kind, its distances and the pitch of the stored bins.
pub(super) fn settle_beam(file: Metadata, ledger: &mut Ledger) -> Result<OperatorSpec> {
    let given =
        ledger.is_given(Question::SourceOrigin) || ledger.is_given(Question::SourceDetector);
    let kind = ledger.settle(Question::Beam, || match file.length(SOURCE_ORIGIN) {
        _ if given => guessed(OperatorKind::Fan, "A distance from the source is given."),
        Some(_) => guessed(OperatorKind::Fan, "The file gives the distance from the source."),
        None if file.is_from_beamline() => {
            guessed(OperatorKind::Parallel, "The file has the layout that synchrotrons write.")
        }
        None => assumed(
            OperatorKind::Parallel,
            "The file gives no distance from a source. A laboratory scanner has a fan.",
        ),
    });
    let mut operator = OperatorSpec { kind, ..OperatorSpec::default() };
    if kind == OperatorKind::Fan {
        let missing = || {
            Error::new(
                "a fan beam needs two distances that the file does not give",
                "Give `source-origin` and `source-detector`, in the unit of `pitch`",
            )
        };
        let propose = |found: Option<(f64, String)>| {
            found.map(|(length, place)| from_file(length, place)).ok_or_else(missing)
        };
        let source =
            ledger.try_settle(Question::SourceOrigin, || propose(file.length(SOURCE_ORIGIN)))?;
        let summed = || {
            file.length(ORIGIN_DETECTOR).map(|(length, place)| {
                (rounded(source + length, 10), format!("{place}, plus the source's distance"))
            })
        };
        let detector = ledger.try_settle(Question::SourceDetector, || {
            propose(file.length(SOURCE_DETECTOR).or_else(summed))
        })?;
        if detector < source {
            let cause = format!(
                "the detector, {detector} from the source, is nearer than the axis, {source}"
            );
            return Err(Error::new(
                cause,
                "Measure both `source-origin` and `source-detector` from the source",
            ));
        }
        (operator.source_origin, operator.origin_detector) =
            (Some(source), Some(rounded(detector - source, 10)));
    }
    let pitch = ledger.settle(Question::Pitch, || match file.length(PITCH) {
        Some((pitch, place)) => from_file(pitch, place),
        None if operator.kind == OperatorKind::Fan => {
            assumed(1.0, "The file gives none. It must be in the unit of the distances.")
        }
        None => guessed(1.0, "The file gives none, so lengths are in stored bins."),
    });
    operator.pitch = Some(pitch);
    Ok(operator)
}
