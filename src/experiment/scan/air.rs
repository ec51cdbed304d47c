//! Settles how the air is brought to zero: `intensity`, `air` and `margins`.

use super::clean::line_integrals;
use super::inspect::some_views;
use super::lists::{ends, numbers};
use super::normalise::polynomial;
use super::outline::Outline;
use super::question::{Ledger, Question, assumed, guessed, needless};
use super::raw::Raw;
use crate::Result;
use crate::experiment::file::scan::{ScanSpec, Values};
use crate::experiment::statistics::{quantile, rounded};

/// Air that is off by this share of the object's depth makes the image's rim glow.
const MATTERS: f32 = 0.008;

/// What stands in for an open beam that is not known yet.
pub(super) fn provisional(raw: &Raw, spec: &ScanSpec) -> ScanSpec {
    let is_unknown =
        spec.values == Values::Counts && raw.flat.is_none() && spec.intensity.is_none();
    let brightest = || {
        let some = some_views(&raw.values, 64);
        let some = if spec.unsigned { some.mapv(super::raw::unwrapped) } else { some };
        let mut finite: Vec<f32> = some.into_iter().filter(|value| value.is_finite()).collect();
        rounded(quantile(&mut finite, 0.98).max(f32::MIN_POSITIVE).into(), 4)
    };
    ScanSpec {
        intensity: if is_unknown { Some(brightest()) } else { spec.intensity },
        ..spec.clone()
    }
}

pub(super) fn settle(raw: &Raw, spec: &mut ScanSpec, ledger: &mut Ledger) -> Result<()> {
    let stored = raw.values.ncols();
    let measured = spec.measured_bins(stored)?;
    let first =
        ScanSpec { crop: Some(vec![measured.start, measured.end]), ..provisional(raw, spec) };
    let lacks_open_beam = first.intensity != spec.intensity;
    let integrals = line_integrals(raw.clone(), &first, &mut Vec::new())?;
    let integrals = integrals.select(ndarray::Axis(0), &first.sound_views(integrals.nrows()));
    let curved = spec.values == Values::Counts && raw.flat.is_none();
    let outline = Outline::new(&some_views(&integrals, 512), (measured.start, stored), curved);

    let margins = ledger.settle(Question::Margins, || {
        // The bins next to the object may hold a little of it.
        let safe = |bins: usize| (bins * 3 / 4).min(measured.len() / 8);
        let [first, last] = outline.as_ref().map_or([0, 0], |outline| outline.always_air.map(safe));
        match &outline {
            _ if first + last < 2 => needless("0".into()),
            Some(outline) if outline.drift > 0.5 * MATTERS * outline.depth => guessed(
                format!("{first},{last}"),
                format!("The air's level strays by {} from view to view, so these outer bins give each its own.", rounded(outline.drift.into(), 2)),
            ),
            _ => needless("0".into()),
        }
    });
    spec.margins = ends(Question::Margins, &margins)?;

    let mut level = outline.as_ref().map_or(vec![0.0], |outline| outline.level.clone());
    if lacks_open_beam && spec.margins.is_none() {
        let brightest = first.intensity.unwrap_or(1.0);
        spec.intensity = Some(ledger.settle(Question::Intensity, || match outline {
            Some(_) => guessed(
                rounded(brightest * libm::exp(-level[0]), 5),
                "The counts in the air beside the object.",
            ),
            None => assumed(
                brightest,
                "The brightest counts, as no air shows and there is no flat field.",
            ),
        }));
    }
    if lacks_open_beam || spec.margins.is_some() {
        level[0] = 0.0;
    }
    let air = ledger.settle(Question::Air, || {
        let terms: Vec<String> = level.iter().map(|&term| rounded(term, 6).to_string()).collect();
        let worst =
            [-1.0, 0.0, 1.0].map(|s| polynomial(&level, s).abs()).into_iter().fold(0.0, f64::max);
        match &outline {
            Some(outline) if worst > f64::from(MATTERS * outline.depth) => match level.len() {
                1 => guessed(
                    terms.join(","),
                    "The air beside the object is at this level, and should be 0.",
                ),
                // The beam behind the object can only be inferred.
                _ if outline.unevenness() > 0.1
                    && outline.mostly_air.iter().sum::<usize>() < measured.len() / 3 =>
                {
                    assumed(
                        terms.join(","),
                        "The air is uneven, and little of it shows. A flat field would be better.",
                    )
                }
                _ => guessed(
                    terms.join(","),
                    "The air beside the object follows this curve, and should be 0.",
                ),
            },
            _ => needless("0".into()),
        }
    });
    spec.air = numbers(Question::Air, &air)?;
    Ok(())
}
