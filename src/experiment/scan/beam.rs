//! Settles the beam: its kind, its distances and the detector's pitch.

use super::conventions::unapplied;
use super::lengths::Length;
use super::metadata::{Metadata, group};
use super::pitch::find_pitch;
use super::question::{Ledger, Proposal, Question, assumed, from_file, guessed};
use crate::experiment::file::scan::Axes;
use crate::experiment::file::{OperatorKind, OperatorSpec};
use crate::experiment::statistics::rounded;
use crate::io::Entry;
use crate::{Choice, Error, Result};

const SOURCE_ORIGIN: &[&str] = &[
    "distancesourceorigin",
    "distanceoriginsource",
    "sourceorigin",
    "sourceorigindistance",
    "sourceobjectdistance",
    "sourcetoobject",
    "dso",
    "sod",
];
const SOURCE_DETECTOR: &[&str] = &[
    "distancesourcedetector",
    "sourcedetector",
    "sourcedetectordistance",
    "sourcetodetector",
    "dsd",
    "sdd",
];
const ORIGIN_DETECTOR: &[&str] = &["distanceorigindetector", "origindetector", "origindet", "odd"];
/// Where HelTomo, TIGRE and ASTRA name the kind of beam.
const KIND: &[&str] = &["geometrytype", "mode", "type", "geometry", "beam"];
/// In millimetres. A source this far away is a synchrotron's or a reactor's, whose rays are as good as parallel.
const FAR: f64 = 10_000.0;

/// The distances that a file gives.
struct Distances {
    source_origin: Option<Length>,
    source_detector: Option<Length>,
    origin_detector: Option<Length>,
}

impl Distances {
    fn read(file: Metadata) -> Self {
        let named = |names| file.length(file.find_length(names, &|_| true)?, None);
        // NeXus measures each part of the instrument from the sample, with the source on the negative side.
        let placed = |fits: &dyn Fn(&Entry) -> bool| {
            let length = file.length(file.find_length(&["distance"], fits)?, None)?;
            Some(Length { value: length.value.abs(), ..length })
        };
        let is_detector = |entry: &Entry| {
            group(entry) == "detector" || entry.split_path().0 == file.scan.split_path().0
        };
        let origin_detector = named(ORIGIN_DETECTOR).or_else(|| placed(&is_detector));
        let source =
            || origin_detector.as_ref().and_then(|_| placed(&|entry| group(entry) == "source"));
        Self {
            source_origin: named(SOURCE_ORIGIN).or_else(source).filter(|length| length.value > 0.0),
            source_detector: named(SOURCE_DETECTOR).filter(|length| length.value > 0.0),
            origin_detector: origin_detector.filter(|length| length.value >= 0.0),
        }
    }
}

/// An `[operator]` with its kind, its distances and the pitch of the stored bins.
pub(super) fn settle_beam(file: Metadata, ledger: &mut Ledger) -> Result<OperatorSpec> {
    ledger.notices.extend(unapplied(file));
    let distances = Distances::read(file);
    let given =
        ledger.is_given(Question::SourceOrigin) || ledger.is_given(Question::SourceDetector);
    let kind = ledger.settle(Question::Beam, || match given {
        true => guessed(OperatorKind::Fan, "A distance from the source is given."),
        false => propose_kind(file, &distances),
    });
    let mut operator = OperatorSpec { kind, ..OperatorSpec::default() };
    let (mut magnification, mut distances_have_unit) = (1.0, None);
    if kind == OperatorKind::Fan {
        distances_have_unit =
            distances.source_origin.as_ref().filter(|_| !given).map(|length| length.in_millimetres);
        let (source, detector) = settle_distances(distances, ledger)?;
        (operator.source_origin, operator.origin_detector) =
            (Some(source), Some(rounded(detector - source, 10)));
        magnification = detector / source;
    }
    let axes = ledger.guesses.iter().find(|guess| guess.question == Question::Axes);
    let mut found =
        find_pitch(file, axes.and_then(|guess| Axes::from_name(&guess.value).ok()), magnification);
    if let Some(pitch) =
        found.as_mut().filter(|pitch| distances_have_unit == Some(!pitch.in_millimetres))
    {
        let doubt =
            "Of the pitch and the distances, only one has a unit. The other was taken to be in mm.";
        pitch.doubt.get_or_insert(doubt.into());
    }
    let otherwise = || match kind {
        OperatorKind::Fan => {
            Ok(assumed(1.0, "The file gives none. It must be in the unit of the distances."))
        }
        _ => Ok(guessed(1.0, "The file gives none, so lengths are in stored bins.")),
    };
    operator.pitch = Some(settle_length(Question::Pitch, found, otherwise, ledger)?);
    Ok(operator)
}

fn propose_kind(file: Metadata, distances: &Distances) -> Proposal<OperatorKind> {
    let stated = |entry: &Entry| {
        let text = entry.text()?.trim().to_lowercase();
        let kinds = [
            ("parallel", OperatorKind::Parallel),
            ("fan", OperatorKind::Fan),
            ("cone", OperatorKind::Fan),
        ];
        kinds.into_iter().find(|(word, _)| text.starts_with(word)).map(|(_, kind)| kind)
    };
    let statement = file.find(KIND, &|entry| stated(entry).is_some());
    if let Some((entry, kind)) = statement.and_then(|entry| Some((entry, stated(entry)?))) {
        return from_file(kind, format!("`{}`", entry.path()));
    }
    match (&distances.source_origin, &distances.source_detector) {
        (Some(source), _)
            if source.in_millimetres && source.value >= FAR && file.is_from_beamline() =>
        {
            guessed(
                OperatorKind::Parallel,
                format!("The source is {} m away.", rounded(source.value / 1e3, 3)),
            )
        }
        (Some(_), _) => guessed(OperatorKind::Fan, "The file gives the distance from the source."),
        (None, Some(detector)) => assumed(
            OperatorKind::Parallel,
            format!(
                "The file has {}, but no distance from the source to the axis.",
                detector.place
            ),
        ),
        (None, None) if file.is_from_beamline() => {
            guessed(OperatorKind::Parallel, "The file has the layout that synchrotrons write.")
        }
        (None, None) => assumed(
            OperatorKind::Parallel,
            "The file gives no distance from a source. A laboratory scanner has a fan.",
        ),
    }
}

/// From the source to the axis, and to the detector.
fn settle_distances(distances: Distances, ledger: &mut Ledger) -> Result<(f64, f64)> {
    let missing = || {
        Err(Error::new(
            "a fan beam needs two distances that the file does not give",
            "Give `source-origin` and `source-detector`, in the unit of `pitch`",
        ))
    };
    let source = settle_length(Question::SourceOrigin, distances.source_origin, missing, ledger)?;
    let summed = distances.origin_detector.map(|length| Length {
        value: rounded(source + length.value, 10),
        place: format!("{}, plus the source's distance", length.place),
        ..length
    });
    let detector = settle_length(
        Question::SourceDetector,
        distances.source_detector.or(summed),
        missing,
        ledger,
    )?;
    if detector < source {
        return Err(Error::new(
            format!("the detector, {detector} from the source, is nearer than the axis, {source}"),
            "Measure both `source-origin` and `source-detector` from the source",
        ));
    }
    Ok((source, detector))
}

/// A length that is in doubt also gets a notice.
fn settle_length(
    question: Question,
    found: Option<Length>,
    otherwise: impl FnOnce() -> Result<Proposal<f64>>,
    ledger: &mut Ledger,
) -> Result<f64> {
    let doubt = found.as_ref().and_then(|length| length.doubt.clone());
    ledger.notices.extend(doubt.filter(|_| ledger.answers.get(question).is_none()));
    ledger.try_settle(question, || match found {
        Some(Length { value, doubt: Some(doubt), .. }) => Ok(assumed(value, doubt)),
        Some(Length { value, place, .. }) => Ok(from_file(value, place)),
        None => otherwise(),
    })
}
