//! Settles the scanner: its beam, its angles and its axis.

use std::f64::consts::TAU;

use super::Question;
use super::axis::Turn;
use super::inspect::closing_gap;
use super::load::Loader;
use super::metadata::{
    ANGLES, Metadata, ORIGIN_DETECTOR, PITCH, SOURCE_DETECTOR, SOURCE_ORIGIN, leaf,
};
use super::question::{Proposal, Record, assumed, from_file, guessed};
use super::treatment::{NONE, Treated};
use crate::experiment::statistics::rounded;
use crate::experiment::{AngleUnit, Files, OperatorKind, OperatorSpec};
use crate::io::{Container, Entry};
use crate::operator::Geometry;
use crate::{Error, Result, vector};

/// Views are thinned to at most this many.
const QUICK_VIEWS: usize = 1000;

/// Angles as a file or the user lists them.
pub(super) struct Listed {
    pub angles: Vec<f64>,
    unit: Option<AngleUnit>,
}

impl Listed {
    fn read(container: &Container, entry: &Entry) -> Result<Self> {
        if entry.rank() != Some(1) {
            return Err(Error::new(
                format!("{entry} is not a list of angles"),
                "Give one number for each view",
            )
            .at(container.name()));
        }
        let named = entry.units().map_or_else(|| leaf(entry), str::to_lowercase);
        let unit = [("deg", AngleUnit::Degrees), ("rad", AngleUnit::Radians)]
            .into_iter()
            .find(|(name, _)| named.contains(name));
        let angles =
            container.read(entry)?.into_iter().map(|angle| rounded(angle.into(), 7)).collect();
        Ok(Self { angles, unit: unit.map(|(_, unit)| unit) })
    }

    pub fn settle(file: Metadata, files: &dyn Files, record: &mut Record) -> Result<Option<Self>> {
        let spanned = record.is_given(Question::Span);
        let answer = record.settle(Question::Angles, || match file.list(ANGLES) {
            _ if spanned => guessed(NONE.to_owned(), "The range is given."),
            Some(entry) => from_file(entry.path().into(), "the file, by its name"),
            None => guessed(
                NONE.to_owned(),
                "The file lists none, so the views are taken to be evenly spread.",
            ),
        });
        let words =
            answer.split([',', ';', ' ', '\t', '\n', '[', ']']).filter(|word| !word.is_empty());
        if answer.eq_ignore_ascii_case(NONE) {
            Ok(None)
        } else if let Ok(angles) = words.map(str::parse).collect() {
            Ok(Some(Self { angles, unit: None }))
        } else if let Ok(entry) = file.container.find(&answer) {
            Self::read(file.container, entry).map(Some)
        } else {
            let other = Loader::open(&answer, files)?.container;
            let named = Metadata { container: &other, ..file }.list(ANGLES);
            Self::read(&other, named.map_or_else(|| other.choose(None), Ok)?).map(Some)
        }
    }

    fn into_degrees(
        mut self,
        loader: &Loader,
        scan: &Treated,
        record: &mut Record,
    ) -> Result<Vec<f64>> {
        let (views, bins) = (scan.sinogram.nrows(), scan.stored_bins);
        if let Some(key) = &scan.spec.image_key
            && let Ok(kinds) = loader.frame_kinds(key, self.angles.len())
        {
            self.angles = self
                .angles
                .into_iter()
                .zip(kinds)
                .filter(|(_, kind)| *kind == 0.0)
                .map(|(angle, _)| angle)
                .collect();
        }
        if self.angles.len() != views {
            let cause =
                format!("there are {} angles for {views} views of {bins} bins", self.angles.len());
            return Err(Error::new(cause, "Give one angle for each view, or check `axes`"));
        }
        let (low, high) = vector::range(&self.angles);
        if low == high || !self.angles.iter().all(|angle| angle.abs() < 1e6) {
            return Err(Error::new(
                "the angles are all alike, or not all finite",
                "Give other `angles`, or the `span` that the views cover",
            ));
        }
        let range = rounded(high - low, 4);
        let unit = record.settle(Question::AngleUnit, || match self.unit {
            _ if range > 2.02 * TAU && self.unit != Some(AngleUnit::Radians) => {
                guessed(AngleUnit::Degrees, format!("They cover {range}, too much for radians."))
            }
            Some(AngleUnit::Degrees) if range <= 1.01 * TAU => assumed(
                AngleUnit::Radians,
                format!("The file says degrees, but they cover only {range}."),
            ),
            Some(unit) => from_file(unit, "the array's name or `units`"),
            None => guessed(
                AngleUnit::Radians,
                format!("They cover only {range}, too little for degrees."),
            ),
        });
        Ok(self
            .angles
            .into_iter()
            .map(|angle| if unit == AngleUnit::Radians { angle.to_degrees() } else { angle })
            .collect())
    }
}

/// The `[operator]` of the binned sinogram. Also settles which views `scan` keeps.
pub(super) fn settle(
    loader: &Loader,
    file: Metadata,
    listed: Option<Listed>,
    scan: &mut Treated,
    record: &mut Record,
) -> Result<OperatorSpec> {
    let mut operator = settle_beam(file, record)?;
    let (views, bins) = scan.sinogram.dim();
    let binning = scan.spec.binning as f64;
    let pitch = record.settle(Question::Pitch, || match file.length(PITCH) {
        Some((pitch, place)) => from_file(pitch, place),
        None if operator.kind == OperatorKind::Fan => {
            assumed(1.0, "The file gives none. It must be in the unit of the distances.")
        }
        None => guessed(1.0, "The file gives none, so lengths are in stored bins."),
    });
    let pitch = rounded(pitch * binning, 10);
    let fan = operator
        .source_origin
        .zip(operator.origin_detector)
        .map_or(0.0, |(source, detector)| pitch / (source + detector));

    let mut angles = match listed {
        Some(listed) => listed.into_degrees(loader, scan, record)?,
        None => settle_even_angles(scan, fan, record)?,
    };
    if record.settle(Question::Reverse, || propose_reversal(scan, &angles, fan)) {
        angles.iter_mut().for_each(|angle| *angle = 0.0 - *angle);
    }
    scan.spec.drop_last =
        record.settle(Question::DropLast, || match (angles[views - 1] - angles[0]).abs() - 360.0 {
            excess if excess.abs() < 36.0 / views as f64 => {
                guessed(true, "The last view is a full turn after the first.")
            }
            _ => guessed(false, "The last view does not repeat the first."),
        });
    scan.spec.view_step =
        record.settle(Question::ViewStep, || match (views - 1).div_ceil(QUICK_VIEWS) {
            0 | 1 => guessed(1, format!("{views} views are few enough.")),
            step => guessed(
                step,
                format!("Thins {views} views, for a quick first result. 1 keeps them all."),
            ),
        });

    // Binned bin j is the mean of the stored bins from `first` + j · binning on.
    let first = scan.spec.kept_bins(scan.stored_bins)?.start as f64 + (binning - 1.0) / 2.0;
    let middle = (scan.stored_bins as f64 - 1.0) / 2.0;
    let centre = record.settle(Question::Centre, || {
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

fn settle_beam(file: Metadata, record: &mut Record) -> Result<OperatorSpec> {
    let given =
        record.is_given(Question::SourceOrigin) || record.is_given(Question::SourceDetector);
    let kind = record.settle(Question::Beam, || match file.length(SOURCE_ORIGIN) {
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
            record.try_settle(Question::SourceOrigin, || propose(file.length(SOURCE_ORIGIN)))?;
        let summed = || {
            file.length(ORIGIN_DETECTOR).map(|(length, place)| {
                (rounded(source + length, 10), format!("{place}, plus the source's distance"))
            })
        };
        let detector = record.try_settle(Question::SourceDetector, || {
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
    Ok(operator)
}

fn settle_even_angles(scan: &Treated, fan: f64, record: &mut Record) -> Result<Vec<f64>> {
    let views = scan.sinogram.nrows();
    let mirror = |span, apart| {
        Turn::new(&scan.sinogram, &Geometry::even_angles(views, span), 0.0).mirror(apart)
    };
    let span = record.settle(Question::Span, || {
        match (mirror(360.0, 180.0), mirror(360.0, 90.0), mirror(180.0, 180.0)) {
            (Some(half), Some(quarter), _) if half.mismatch < 0.5 * quarter.mismatch => {
                guessed(360.0, "The second half of the views mirrors the first.")
            }
            _ if fan != 0.0 => {
                assumed(360.0, "Most fan scans make a full turn. The views do not confirm it.")
            }
            (_, Some(quarter), Some(ends)) if ends.mismatch < 0.2 * quarter.mismatch => {
                guessed(180.0, "The last view mirrors the first.")
            }
            _ => {
                assumed(180.0, "Most parallel scans make half a turn. The views do not confirm it.")
            }
        }
    });
    if span.abs() <= 1.01 * TAU {
        let remedy = format!(
            "Give it in degrees: {span} radians are {:.1}. For so narrow a scan, list its `angles`",
            span.to_degrees()
        );
        return Err(Error::new(format!("a `span` of {span}° is too narrow to be meant"), remedy));
    }
    let endpoint = record.settle(Question::Endpoint, || {
        let gap = match span.abs() {
            360.0 => Some(closing_gap(&scan.sinogram, None)),
            180.0 if fan == 0.0 => {
                mirror(180.0, 180.0).map(|centre| closing_gap(&scan.sinogram, Some(centre.bin)))
            }
            _ => None,
        };
        let round =
            |steps: usize| (20.0 * span / steps as f64).fract() == 0.0 || steps.is_multiple_of(50);
        match (round(views), round(views - 1), gap) {
            (false, true, _) => guessed(
                true,
                format!("{} steps divide the range more roundly than {views}.", views - 1),
            ),
            (true, false, _) => guessed(false, format!("{views} steps divide the range roundly.")),
            (_, _, Some(..0.45)) => {
                guessed(true, "The last view is more like the first than neighbouring views are.")
            }
            _ => guessed(false, "Nothing shows that the last view repeats the first."),
        }
    });
    Ok((0..views)
        .map(|view| view as f64 * span / (views - usize::from(endpoint)).max(1) as f64)
        .collect())
}

fn propose_reversal(scan: &Treated, angles: &[f64], fan: f64) -> Proposal<bool> {
    if fan == 0.0 {
        return guessed(false, "For a parallel beam, reversing only mirrors the image.");
    }
    let mismatch = |fan| {
        Some(Turn::new(&scan.sinogram, angles, fan)).filter(|turn| turn.arc > 200.0)?.mirror(180.0)
    };
    match mismatch(-fan)
        .zip(mismatch(fan))
        .map(|(reversed, forward)| reversed.mismatch / forward.mismatch)
    {
        Some(..0.8) => guessed(true, "Opposite rays agree better with the rotation reversed."),
        Some(1.25..) => guessed(false, "Opposite rays agree better this way round."),
        _ => guessed(false, "The data does not tell. The wrong way round blurs the image's rim."),
    }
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

/// As `views` and `span_deg` if they are even, to within the precision of a file.
fn write_angles(operator: &mut OperatorSpec, angles: Vec<f64>) {
    let views = angles.len();
    let step = (angles[views - 1] - angles[0]) / (views - 1).max(1) as f64;
    let span = rounded(step * views as f64, 6);
    if angles
        .iter()
        .enumerate()
        .all(|(view, angle)| (angle - angles[0] - view as f64 * step).abs() < 1e-3)
    {
        (operator.views, operator.span_deg, operator.start_deg) =
            (Some(views), Some(span), rounded(angles[0], 6));
    } else {
        operator.angles_deg = Some(angles.into_iter().map(|angle| rounded(angle, 7)).collect());
    }
    operator.angle_unit = (span.abs() < 4.0 * TAU).then_some(AngleUnit::Degrees);
}
