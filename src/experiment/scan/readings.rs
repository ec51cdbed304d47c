//! Settles what the stored numbers are.

use ndarray::{Array2, s};

use super::clean::fill_in;
use super::inspect::{mass_spread, some_views};
use super::lists::ends;
use super::outline::Outline;
use super::question::{Ledger, Proposal, Question, assumed, guessed, needless};
use super::raw::{Raw, unwrapped, wraps};
use crate::experiment::file::scan::{ScanSpec, Values};
use crate::experiment::statistics::{mean, median, quantile, rounded};
use crate::{Error, Result};

/// Settles `unsigned`, `padding`, `values` and `negate`.
pub(super) fn settle(raw: &Raw, spec: &mut ScanSpec, ledger: &mut Ledger) -> Result<()> {
    let mut stored = some_views(&raw.values, 256);
    spec.unsigned = ledger.settle(Question::Unsigned, || propose_unsigned(raw, &stored));
    if spec.unsigned {
        stored.mapv_inplace(unwrapped);
    }
    // Some instruments write frames of zeros where no flat field was taken.
    let is_blank = |flat: &Array2<f32>| !spec.unsigned && mean(flat.iter().copied()) <= 0.0;
    if raw.flat.as_ref().is_some_and(is_blank) {
        return Err(Error::new("the flat field is blank", "Give another as `flat`, or `none`"));
    }
    let padding = ledger.settle(Question::Padding, || propose_padding(&stored));
    spec.padding = ends(Question::Padding, &padding)?;
    let stored = finite(stored.slice(s![.., spec.measured_bins(stored.ncols())?]).to_owned());

    let calibrated = raw.flat.is_some()
        || raw.dark.is_some()
        || ledger.is_given(Question::Intensity)
        || ledger.is_given(Question::Margins) && is_shadow(&stored);
    let (reading, origin, reason) = if calibrated {
        guessed(Reading::Counts, "There is an open beam or a dark field to compare with.")
    } else {
        propose_reading(&stored)
    };
    let values = match reading {
        Reading::Counts => Values::Counts,
        Reading::Transmission => Values::Transmission,
        Reading::Integrals | Reading::Negated => Values::Attenuation,
    };
    spec.values = ledger.settle(Question::Values, || (values, origin, reason));
    if spec.values == Values::Attenuation {
        spec.negate = ledger.settle(Question::Negate, || match reading {
            Reading::Negated => {
                guessed(true, "The object is below the air, as in a retrieved phase.")
            }
            _ => needless(false),
        });
    }
    Ok(())
}

fn finite(mut stored: Array2<f32>) -> Array2<f32> {
    fill_in(&mut stored, &f32::is_finite);
    stored.mapv(|value| if value.is_finite() { value } else { 0.0 })
}

fn propose_unsigned(raw: &Raw, stored: &Array2<f32>) -> Proposal<bool> {
    let fits =
        |value: &f32| value.is_nan() || value.fract() == 0.0 && (-32768.0..32768.0).contains(value);
    if !stored.iter().all(fits) {
        return needless(false);
    }
    let usual = median(stored.iter().copied());
    if wraps(stored) {
        guessed(
            true,
            "Values jump by about 65536: unsigned counts were stored as signed, and wrapped round.",
        )
    } else if raw.flat.as_ref().is_some_and(|flat| median(flat.iter().copied()) < 0.0) {
        guessed(
            true,
            "The flat field is negative: unsigned counts were stored as signed, and wrapped round.",
        )
    } else if usual < 0.0
        && stored.iter().all(|&value| value < 0.0 || value.is_nan())
        && is_shadow(&finite(stored.clone()))
    {
        assumed(
            true,
            "The object is a shadow in negative air, as when unsigned counts are stored as signed.",
        )
    } else {
        needless(false)
    }
}

/// Padding is exactly constant, and a step away from what lies beside it in every view.
fn propose_padding(stored: &Array2<f32>) -> Proposal<String> {
    let bins = stored.ncols();
    let levels: Vec<f32> =
        stored.columns().into_iter().map(|bin| median(bin.iter().copied())).collect();
    let width = |bin: &dyn Fn(usize) -> usize| {
        let fill =
            stored.column(bin(0)).iter().copied().find(|value| !value.is_nan()).unwrap_or(f32::NAN);
        let is_fill = |&step: &usize| {
            stored.column(bin(step)).iter().all(|&value| value == fill || value.is_nan())
        };
        let width = (0..bins).take_while(is_fill).count();
        let beside: Vec<f32> =
            (width..bins).take((bins / 32).max(3)).map(|step| levels[bin(step)]).collect();
        let Some(&next) = beside.first().filter(|_| beside.len() >= 3 && stored.nrows() >= 8)
        else {
            return 0;
        };
        let (low, high) = crate::vector::range(&levels);
        let step = (next - fill).abs();
        let is_step = f64::from(step) > 0.25 * (high - low)
            && beside.iter().all(|level| (level - next).abs() < 0.3 * step);
        if is_step || fill.is_nan() { width } else { 0 }
    };
    match [width(&|step| step), width(&|step| bins - 1 - step)] {
        [first, last] if first + last > 0 && first + last + 8 <= bins => guessed(
            format!("{first},{last}"),
            "These outer bins are the same in every view, and unlike those beside them.",
        ),
        _ => needless("0".into()),
    }
}

#[derive(Clone, Copy)]
enum Reading {
    Integrals,
    Negated,
    Transmission,
    Counts,
}

/// Whether the ends of the detector are brighter than its middle.
fn is_shadow(stored: &Array2<f32>) -> bool {
    let end = |bin: usize| median(stored.column(bin).iter().copied());
    end(0).midpoint(end(stored.ncols() - 1)) > mean(stored.iter().copied())
}

fn propose_reading(stored: &Array2<f32>) -> Proposal<Reading> {
    let outline = |values: &Array2<f32>, curved| Outline::new(values, (0, stored.ncols()), curved);
    let mut sorted: Vec<f32> = stored.iter().copied().collect();
    let (low, high) = (quantile(&mut sorted, 0.02), quantile(&mut sorted, 0.98));
    let could_be_counts = high > 0.0 && low > -0.05 * high;
    let negated = -stored;
    let (bright, shadow) = (outline(stored, false), outline(&negated, could_be_counts));
    let in_air = |air: f32| match air {
        0.97..1.03 => (Reading::Transmission, "1".to_owned()),
        _ => (Reading::Counts, format!("near {}", rounded(air.into(), 3))),
    };
    match (bright, shadow) {
        (Some(bright), shadow)
            if shadow.as_ref().is_none_or(|shadow| shadow.depth < bright.depth) =>
        {
            guessed(Reading::Integrals, "The object is higher than the air around it.")
        }
        (_, Some(_)) if !could_be_counts => guessed(
            Reading::Negated,
            "The object is lower than the air, and negative: no logarithm applies.",
        ),
        (_, Some(shadow)) => {
            let air = -shadow.level[0] as f32;
            let logarithm = stored.mapv(|value| libm::logf(air / value.max(1e-3 * air)));
            let is_steady = shadow.level.len() == 1 && shadow.drift < 0.005 * shadow.depth;
            let spread = mass_spread(&logarithm);
            if is_steady && spread > 0.01 && 4.0 * mass_spread(&(negated + air)) < spread {
                return assumed(
                    Reading::Negated,
                    "The object is a shadow, but its mass is steadier without a logarithm.",
                );
            }
            let (reading, air) = in_air(air);
            guessed(reading, format!("The object is a shadow, and the air around it is {air}."))
        }
        // A beam that fades multiplies the counts, and only adds to their logarithm.
        _ if could_be_counts
            && outline(&stored.mapv(|value| -libm::logf(value.max(1e-3 * high))), true)
                .is_some() =>
        {
            guessed(Reading::Counts, "The object is a shadow in a beam that varies.")
        }
        _ => {
            let (reading, middle) = match is_shadow(stored) {
                false if low > 0.1 * high && stored.iter().all(|value| value.fract() == 0.0) => (
                    Reading::Counts,
                    "higher, but the values are whole and far from 0, as counts are",
                ),
                true if !could_be_counts => (Reading::Negated, "lower, and negative"),
                true => (in_air(high).0, "darker, as in a shadow"),
                false => (Reading::Integrals, "higher, as in line integrals"),
            };
            assumed(
                reading,
                format!("No air shows at the ends of the detector. Its middle is {middle}."),
            )
        }
    }
}
