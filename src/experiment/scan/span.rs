//! Settles the angles of views that nothing lists.

use std::f64::consts::TAU;

use super::inspect::{Closing, closing};
use super::question::{Ledger, Origin, Proposal, Question, assumed, guessed};
use super::treatment::Treated;
use super::trial::{FLOOR, Trial, beats};
use crate::operator::Geometry;
use crate::{Error, Result};

pub(super) fn settle_even_angles(
    scan: &Treated,
    trial: &Trial,
    fan: f64,
    ledger: &mut Ledger,
) -> Result<Vec<f64>> {
    let views = scan.sinogram.nrows();
    let span = ledger.settle(Question::Span, || propose_span(trial, views, fan));
    if span.abs() <= 1.01 * TAU {
        let remedy = format!(
            "Give it in degrees: {span} radians are {:.1}. For so narrow a scan, list its `angles`",
            span.to_degrees()
        );
        return Err(Error::new(format!("a `span` of {span}° is too narrow to be meant"), remedy));
    }
    let is_fitted = ledger.origin(Question::Span) != Some(Origin::Given) && span % 180.0 != 0.0;
    let endpoint = ledger.settle(Question::Endpoint, || match is_fitted {
        true => guessed(false, "The range was fitted without it."),
        false => propose_endpoint(scan, trial, span, fan),
    });
    Ok((0..views)
        .map(|view| view as f64 * span / (views - usize::from(endpoint)).max(1) as f64)
        .collect())
}

fn propose_span(trial: &Trial, views: usize, fan: f64) -> Proposal<f64> {
    // Whether the last view lies at the end of the range is not known yet, so it is put halfway.
    let angles = |span: f64| Geometry::even_angles(views, span * (1.0 + 0.5 / views as f64));
    let misfit = |span: f64| trial.least_misfit(&angles(span), fan);
    let mismatch = |span, apart| {
        trial
            .turn(&Geometry::even_angles(views, span), 0.0)
            .mirror(apart)
            .map_or(f64::NAN, |centre| centre.mismatch)
    };
    let (half, full, unrelated) = (misfit(180.0), misfit(360.0), mismatch(360.0, 90.0));
    let is_open = |ends: Closing| ends.gap > 3.5 * ends.step.max(ends.floor);
    let usual = if beats(half, 0.55, full) && fan == 0.0 && seam(trial, views).is_some_and(is_open)
    {
        assumed(180.0, "Half a turn fits the views, but the last does not mirror the first.")
    } else if beats(half, 0.55, full) {
        guessed(180.0, "A reconstruction fits the views as half a turn, and not as a full one.")
    } else if mismatch(360.0, 180.0) < 0.5 * unrelated {
        guessed(360.0, "The second half of the views mirrors the first.")
    } else if beats(full, 0.55, half) {
        guessed(360.0, "A reconstruction fits the views as a full turn, and not as half of one.")
    } else if fan != 0.0 {
        assumed(360.0, "Most fan scans make a full turn. The views do not confirm it.")
    } else if mismatch(180.0, 180.0) < 0.2 * unrelated {
        guessed(180.0, "The last view mirrors the first.")
    } else {
        assumed(180.0, "Most parallel scans make half a turn. The views do not confirm it.")
    };
    let of_usual = if usual.0 == 180.0 { half } else { full };
    let (span, least) = best_span(&misfit, (usual.0, of_usual));
    if (span / usual.0 - 1.0).abs() <= 0.015 {
        return usual;
    }
    // A narrower range measures fewer lines twice, so it fits more easily.
    if beats(least, if span < 180.0 { 0.6 } else { 0.75 }, of_usual) {
        let reason = format!(
            "A reconstruction fits the views better with about this range than with {}°.",
            usual.0
        );
        assumed(span.round(), reason)
    } else if is_gain(least, of_usual) {
        assumed(
            usual.0,
            format!("The usual range, though about {span:.0}° fits the views a little better."),
        )
    } else {
        usual
    }
}

/// A round object hides most of a wrong range, so even a small gain is a hint.
fn is_gain(misfit: f64, other: f64) -> bool {
    misfit < 0.8 * other && other - misfit > FLOOR / 3.0
}

/// Walks downhill from the usual range, and from the best of a few others if that one is in doubt.
fn best_span(misfit: &dyn Fn(f64) -> f64, usual: (f64, f64)) -> (f64, f64) {
    let lower = |best: (f64, f64), span: f64| {
        Some((span, misfit(span))).filter(|tried| tried.1 < best.1).unwrap_or(best)
    };
    let walk = |mut best: (f64, f64)| {
        for step in [0.06, 0.04, 0.02, 0.01, 0.005] {
            best = [1.0 - step, 1.0 + step]
                .map(|factor| factor * best.0)
                .into_iter()
                .fold(best, lower);
            if best == usual && step < 0.03 {
                break;
            }
        }
        best
    };
    if usual.1 < FLOOR / 2.0 {
        return usual;
    }
    let near = walk(usual);
    if usual.1 <= 4.0 * FLOOR && !is_gain(near.1, usual.1) {
        return near;
    }
    let others = [90.0, 120.0, 150.0, 215.0, 250.0, 290.0, 325.0, 410.0, 540.0, 720.0];
    let far = others.into_iter().fold(usual, lower);
    Some(far).filter(|far| *far != usual).map(walk).filter(|far| far.1 < near.1).unwrap_or(near)
}

/// How the two ends of half a turn meet, about the centre that suits them best.
fn seam(trial: &Trial, views: usize) -> Option<Closing> {
    let centre = trial.turn(&Geometry::even_angles(views, 180.0), 0.0).mirror(180.0)?.bin;
    let tried = [-0.3, 0.0, 0.3].map(|aside| closing(&trial.sinogram, Some(centre + aside)));
    tried.into_iter().flatten().min_by(|a, b| a.gap.total_cmp(&b.gap))
}

fn propose_endpoint(scan: &Treated, trial: &Trial, span: f64, fan: f64) -> Proposal<bool> {
    let views = scan.sinogram.nrows();
    let ends = match span.abs() {
        360.0 => closing(&scan.sinogram, None),
        180.0 if fan == 0.0 => seam(trial, views),
        _ => None,
    };
    // Near 1 if the last view is a step short of the first, and less if it repeats it.
    let gap = ends
        .filter(|ends| ends.step > 1.5 * ends.floor)
        .map(|ends| (ends.gap - ends.floor) / (ends.step - ends.floor));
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
}
