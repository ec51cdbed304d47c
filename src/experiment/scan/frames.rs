//! Settles which frames are spoilt: flats, darks and views.

use ndarray::Array2;

use super::lists::{frames, write_frames};
use super::question::{Ledger, Proposal, Question, guessed, needless};
use super::raw::{Raw, field};
use crate::Result;
use crate::experiment::file::scan::{ScanSpec, Values};
use crate::experiment::statistics::{median, quantile};

fn skipping(spoilt: &[usize], reason: &str) -> Proposal<String> {
    guessed(write_frames(spoilt), if spoilt.is_empty() { "" } else { reason })
}

/// Settles `skip_darks`, `skip_flats` and `field_zingers`.
pub(super) fn settle_fields(raw: &Raw, spec: &mut ScanSpec, ledger: &mut Ledger) -> Result<()> {
    if spec.values == Values::Attenuation || raw.flat.is_none() && raw.dark.is_none() {
        return Ok(());
    }
    let raw = if spec.unsigned { &raw.clone().unsigned() } else { raw };
    let levels = |frames: &Array2<f32>| -> Vec<f32> {
        frames.rows().into_iter().map(|frame| median(frame.iter().copied())).collect()
    };
    let (flats, darks) = (raw.flat.as_ref().map(levels), raw.dark.as_ref().map(levels));
    let dark = darks.clone().map_or(0.0, |mut darks| quantile(&mut darks, 0.1));
    let beam = quantile(&mut flats.clone().unwrap_or_else(|| levels(&raw.values)), 0.9) - dark;
    let mut skip = |question, levels: Option<Vec<f32>>, is_spoilt: &dyn Fn(f32) -> bool, reason| {
        let Some(levels) = levels else { return Ok(None) };
        let spoilt: Vec<usize> = (0..levels.len())
            .filter(|&frame| beam > 0.0 && is_spoilt(levels[frame] - dark))
            .collect();
        frames(question, &ledger.settle(question, || skipping(&spoilt, reason)), levels.len())
    };
    spec.skip_darks = skip(
        Question::SkipDarks,
        darks,
        &|level| level > 0.01 * beam,
        "The beam was on in these darks.",
    )?;
    spec.skip_flats = skip(
        Question::SkipFlats,
        flats,
        &|level| level < 0.5 * beam,
        "The beam was weak or off in these flats.",
    )?;

    let mut hit = 0;
    for (frames, skipped) in [
        (&raw.flat, ("skip_flats", spec.skip_flats.as_deref())),
        (&raw.dark, ("skip_darks", spec.skip_darks.as_deref())),
    ] {
        let [with, without] = [false, true].map(|zingers| field(frames.as_ref(), skipped, zingers));
        let bins = with?.into_iter().flatten().zip(without?.into_iter().flatten());
        hit += bins.filter(|(with, without)| with - without > 0.01 * beam).count();
    }
    spec.field_zingers = ledger.settle(Question::FieldZingers, || match hit {
        0 => needless(false),
        _ => guessed(
            true,
            format!(
                "Bins that stray photons hit in a flat or a dark, and that would draw rings: {hit}."
            ),
        ),
    });
    Ok(())
}

/// Settles `skip_views`, given each stored view's transmission or line integrals.
pub(super) fn settle_views(
    normalised: &Array2<f32>,
    spec: &mut ScanSpec,
    ledger: &mut Ledger,
) -> Result<()> {
    let reason = "These views are blank, or the beam was lost in them.";
    let skipped =
        ledger.settle(Question::SkipViews, || skipping(&lost(normalised, spec.values), reason));
    spec.skip_views = frames(Question::SkipViews, &skipped, normalised.nrows())?;
    Ok(())
}

fn lost(normalised: &Array2<f32>, values: Values) -> Vec<usize> {
    let range = |view: ndarray::ArrayView1<f32>| {
        let mut finite: Vec<f32> = view.iter().copied().filter(|value| value.is_finite()).collect();
        (!finite.is_empty()).then(|| (quantile(&mut finite, 0.03), quantile(&mut finite, 0.97)))
    };
    let ranges: Vec<Option<(f32, f32)>> = normalised.rows().into_iter().map(range).collect();
    let each = |of: &dyn Fn((f32, f32)) -> f32| -> Vec<f32> {
        ranges.iter().map(|range| range.map_or(0.0, of)).collect()
    };
    let contrast = each(&|(low, high)| high - low);
    let brightness = if values == Values::Attenuation {
        // The unit is unknown, so the object's own depth is the measure.
        let (air, depth) = (median(each(&|(low, _)| low)), median(contrast.iter().copied()));
        each(&|(low, _)| libm::expf(-(low - air).abs() / depth))
    } else {
        each(&|(_, high)| high)
    };
    let mut lost: Vec<usize> = (0..ranges.len()).filter(|&view| ranges[view].is_none()).collect();
    if ranges.len() >= 8 && normalised.ncols() >= 8 {
        lost.extend(dropouts(&brightness, 0.55).into_iter().chain(dropouts(&contrast, 0.2)));
    }
    lost.sort_unstable();
    lost.dedup();
    if lost.len() < ranges.len() { lost } else { Vec::new() }
}

/// The runs of levels under this `share` of the usual one that begin or end at once. An object darkens views gradually.
fn dropouts(levels: &[f32], share: f32) -> Vec<usize> {
    let least = share * median(levels.iter().copied());
    let low: Vec<usize> =
        (0..levels.len()).filter(|&view| least > 0.0 && levels[view] < least).collect();
    let is_sudden = |run: &&[usize]| {
        let (first, last) = (run[0], run[run.len() - 1]);
        let falls = |inside: usize, outside: usize| {
            levels.get(outside).is_some_and(|&level| levels[inside] < 0.65 * level)
        };
        falls(first, first.wrapping_sub(1)) || falls(last, last + 1)
    };
    low.chunk_by(|a, b| a + 1 == *b).filter(is_sudden).flatten().copied().collect()
}
