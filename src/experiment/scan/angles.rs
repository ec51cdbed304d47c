//! Settles the angle of each view.

use std::f64::consts::{PI, TAU};

use super::listed::Listed;
use super::question::{Ledger, Proposal, Question, assumed, from_file, guessed, needless};
use super::trial::{FLOOR, Trial, beats};
use crate::experiment::file::{AngleUnit, OperatorSpec};
use crate::experiment::statistics::rounded;
use crate::{Error, Result, vector};

pub(super) fn in_degrees(
    listed: Listed,
    trial: &Trial,
    fan: f64,
    ledger: &mut Ledger,
) -> Result<Vec<f64>> {
    let (low, high) = vector::range(&listed.angles);
    if low == high || !listed.angles.iter().all(|angle| angle.abs() < 1e6) {
        return Err(Error::new(
            "the angles are all alike, or not all finite",
            "Give other `angles`, or the `span` that the views cover",
        ));
    }
    let range = rounded(high - low, 4);
    let from_radians: Vec<f64> = listed.angles.iter().map(|angle| angle.to_degrees()).collect();
    let unit = ledger.settle(Question::AngleUnit, || match listed.unit {
        Some(AngleUnit::Degrees) if range <= 1.01 * TAU => assumed(
            AngleUnit::Radians,
            format!("The file says degrees, but they cover only {range}."),
        ),
        Some(unit) => from_file(unit, "the array's name or `units`"),
        None if range <= 2.02 * TAU => {
            guessed(AngleUnit::Radians, format!("They cover only {range}, too little for degrees."))
        }
        None => propose_unit(&listed.angles, &from_radians, range, &|angles| {
            trial.least_misfit(angles, fan)
        }),
    });
    Ok(if unit == AngleUnit::Radians { from_radians } else { listed.angles })
}

/// Radians keep growing in a golden-angle or interlaced scan, so their range does not tell.
fn propose_unit(
    degrees: &[f64],
    from_radians: &[f64],
    range: f64,
    misfit: &dyn Fn(&[f64]) -> f64,
) -> Proposal<AngleUnit> {
    // People and scanners step by round numbers of degrees, and radians never are.
    let mut twentieths = degrees.iter().map(|angle| 20.0 * (angle - degrees[0]));
    if twentieths.all(|step| (step - step.round()).abs() < 2e-3) {
        return guessed(AngleUnit::Degrees, format!("Their steps are round, and cover {range}."));
    }
    let (as_degrees, as_radians) = (misfit(degrees), misfit(from_radians));
    let is_usual = (90.0..=361.0).contains(&range) && as_degrees < 3.0 * FLOOR;
    if beats(as_radians, 0.6, as_degrees) {
        guessed(
            AngleUnit::Radians,
            "A reconstruction fits the views only if they are radians, over several turns.",
        )
    } else if beats(as_degrees, 0.6, as_radians) || is_usual {
        guessed(
            AngleUnit::Degrees,
            format!("They cover {range}, and a reconstruction fits the views."),
        )
    } else if is_golden(degrees[1] - degrees[0]) {
        guessed(AngleUnit::Radians, "Their step is a golden angle in radians.")
    } else {
        assumed(
            AngleUnit::Degrees,
            format!("They cover {range}. As radians over several turns they fit no better."),
        )
    }
}

/// Whether a step divides half a turn or a whole one, in radians, in the golden ratio.
fn is_golden(step: f64) -> bool {
    let golden = PI * (5f64.sqrt() - 1.0) / 2.0;
    let steps = [golden, PI - golden, 2.0 * golden, TAU - 2.0 * golden];
    steps.iter().any(|golden| (step.abs() - golden).abs() < 1e-5)
}

/// Whether views that follow each other are not neighbours, as in a golden-angle or interlaced scan.
pub(super) fn propose_sorting(angles: &[f64]) -> Proposal<bool> {
    let steps = || {
        angles.windows(2).map(|pair| ((pair[1] - pair[0] + 180.0).rem_euclid(360.0) - 180.0).abs())
    };
    let (low, high) = vector::range(angles);
    if steps().sum::<f64>() > 1.2 * (high - low).min(360.0) {
        guessed(
            true,
            "They were not taken in order. Filters, thinning and subsets need neighbours side by side.",
        )
    } else {
        needless(false)
    }
}

/// The stored views in the order of their angles, and those angles within one turn.
pub(super) fn sorted(angles: &[f64]) -> (Vec<usize>, Vec<f64>) {
    let (low, high) = vector::range(angles);
    let within = |view: usize| {
        if high - low < 360.0 { angles[view] } else { angles[view].rem_euclid(360.0) }
    };
    let mut order: Vec<usize> = (0..angles.len()).collect();
    order.sort_by(|&a, &b| within(a).total_cmp(&within(b)));
    let angles = order.iter().map(|&view| within(view)).collect();
    (order, angles)
}

pub(super) fn propose_reversal(trial: &Trial, angles: &[f64], fan: f64) -> Proposal<bool> {
    if fan == 0.0 {
        return guessed(false, "For a parallel beam, reversing only mirrors the image.");
    }
    let mismatch =
        |fan| Some(trial.turn(angles, fan)).filter(|turn| turn.arc > 200.0)?.mirror(180.0);
    match mismatch(-fan)
        .zip(mismatch(fan))
        .map(|(reversed, forward)| reversed.mismatch / forward.mismatch)
    {
        Some(..0.8) => guessed(true, "Opposite rays agree better with the rotation reversed."),
        Some(1.25..) => guessed(false, "Opposite rays agree better this way round."),
        _ => match [fan, -fan].map(|fan| trial.centred_misfit(angles, fan)) {
            [forward, reversed] if beats(reversed, 0.75, forward) => {
                guessed(true, "A reconstruction fits the views better with the rotation reversed.")
            }
            [forward, reversed] if beats(forward, 0.75, reversed) => {
                guessed(false, "A reconstruction fits the views better this way round.")
            }
            _ => {
                guessed(false, "The data does not tell. The wrong way round blurs the image's rim.")
            }
        },
    }
}

/// As `views` and `span_deg` if they are even, to within the precision of a file.
pub(super) fn write_angles(operator: &mut OperatorSpec, angles: Vec<f64>) {
    let views = angles.len();
    let step = (angles[views - 1] - angles[0]) / (views - 1).max(1) as f64;
    let span = step * views as f64;
    let span = rounded(span, if span.abs() < 1000.0 { 6 } else { 9 });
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
