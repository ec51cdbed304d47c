//! Settles the angle of each view.

use std::f64::consts::TAU;

use super::axis::Turn;
use super::inspect::closing_gap;
use super::listed::Listed;
use super::question::{Ledger, Proposal, Question, assumed, from_file, guessed};
use super::treatment::Treated;
use crate::experiment::file::{AngleUnit, OperatorSpec};
use crate::experiment::statistics::rounded;
use crate::operator::Geometry;
use crate::{Error, Result, vector};

pub(super) fn in_degrees(listed: Listed, ledger: &mut Ledger) -> Result<Vec<f64>> {
    let (low, high) = vector::range(&listed.angles);
    if low == high || !listed.angles.iter().all(|angle| angle.abs() < 1e6) {
        return Err(Error::new(
            "the angles are all alike, or not all finite",
            "Give other `angles`, or the `span` that the views cover",
        ));
    }
    let range = rounded(high - low, 4);
    let unit = ledger.settle(Question::AngleUnit, || match listed.unit {
        _ if range > 2.02 * TAU && listed.unit != Some(AngleUnit::Radians) => {
            guessed(AngleUnit::Degrees, format!("They cover {range}, too much for radians."))
        }
        Some(AngleUnit::Degrees) if range <= 1.01 * TAU => assumed(
            AngleUnit::Radians,
            format!("The file says degrees, but they cover only {range}."),
        ),
        Some(unit) => from_file(unit, "the array's name or `units`"),
        None => {
            guessed(AngleUnit::Radians, format!("They cover only {range}, too little for degrees."))
        }
    });
    Ok(listed
        .angles
        .into_iter()
        .map(|angle| if unit == AngleUnit::Radians { angle.to_degrees() } else { angle })
        .collect())
}

pub(super) fn settle_even_angles(
    scan: &Treated,
    fan: f64,
    ledger: &mut Ledger,
) -> Result<Vec<f64>> {
    let views = scan.sinogram.nrows();
    let mirror = |span, apart| {
        Turn::new(&scan.sinogram, &Geometry::even_angles(views, span), 0.0).mirror(apart)
    };
    let span = ledger.settle(Question::Span, || {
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
    let endpoint = ledger.settle(Question::Endpoint, || {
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

pub(super) fn propose_reversal(scan: &Treated, angles: &[f64], fan: f64) -> Proposal<bool> {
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

/// As `views` and `span_deg` if they are even, to within the precision of a file.
pub(super) fn write_angles(operator: &mut OperatorSpec, angles: Vec<f64>) {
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
