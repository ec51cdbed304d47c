//! Settles the `[scan]` table, up to the sinogram with all its views.

use ndarray::Array2;

use super::clean;
use super::fields::settle_fields;
use super::inspect::{Profile, faulty_bins, row_variation, stripiness};
use super::load::{Loader, slice_count};
use super::metadata::{ANGLES, IMAGE_KEY, Metadata};
use super::question::{Ledger, Proposal, Question, assumed, from_file, guessed};
use super::raw::Raw;
use crate::experiment::file::scan::{Axes, ScanSpec, Values};
use crate::experiment::files::Files;
use crate::experiment::statistics::{mean, rounded};
use crate::{Error, Result};

/// Wider detectors are binned to this, at which a data pass takes a fraction of a second.
const QUICK_BINS: usize = 400;

/// A scan as line integrals, and how it got there.
pub(super) struct Treated {
    pub spec: ScanSpec,
    pub sinogram: Array2<f32>,
    pub stored_bins: usize,
    pub slices: usize,
    pub notices: Vec<String>,
}

/// `views` is the number of angles that the user listed.
pub(super) fn settle(
    loader: &Loader,
    file: Metadata,
    views: Option<usize>,
    files: &dyn Files,
    ledger: &mut Ledger,
) -> Result<Treated> {
    let mut spec = ScanSpec::default();
    let axes = ledger.try_settle(Question::Axes, || {
        super::conventions::stated_axes(file).map_or_else(|| propose_axes(loader, file, views), Ok)
    })?;
    let slices = slice_count(file.scan, &axes.roles());
    spec.axes = Some(axes);
    if slices > 1 {
        spec.slice = Some(ledger.settle(Question::Slice, || {
            guessed(slices / 2, format!("The middle one of {slices}."))
        }));
    }
    settle_fields(file, &mut spec, ledger);
    let raw = loader.raw(file.scan, &spec, files)?;
    settle_values(&raw, &mut spec, ledger)?;

    let stored_bins = raw.values.ncols();
    let whole = format!("0:{stored_bins}");
    let crop = ledger.settle(Question::Crop, || guessed(whole.clone(), "The whole detector."));
    spec.crop =
        (crop != whole).then(|| pair(Question::Crop, &crop, [0, stored_bins])).transpose()?;
    let bins = spec.kept_bins(stored_bins)?.len();
    spec.binning = ledger.settle(Question::Binning, || match bins.div_ceil(QUICK_BINS) {
        1 => guessed(1, format!("{bins} bins are few enough.")),
        factor => guessed(
            factor,
            format!(
                "Leaves {} of {bins} bins, for a quick first result. 1 keeps all detail.",
                bins / factor
            ),
        ),
    });

    let mut notices = Vec::new();
    let mut sinogram = clean::line_integrals(raw, &spec, &mut notices)?;
    spec.rings =
        ledger.settle(Question::Rings, || match (stripiness(&sinogram), faulty_bins(&sinogram)) {
            _ if sinogram.nrows() < 30 => {
                guessed(0, "There are too few views to tell stripes from the object.")
            }
            (_, faulty @ 1..) => guessed(
                5,
                format!("Bins that stand out over many views, and would draw rings: {faulty}."),
            ),
            (ratio @ 2.0.., _) => guessed(
                5,
                format!("Stripes through all views are {ratio:.0} times what noise would leave."),
            ),
            _ => guessed(0, "No stripes stand out."),
        });
    clean::suppress_rings(&mut sinogram, spec.rings);
    Ok(Treated { spec, sinogram, stored_bins, slices, notices })
}

fn propose_axes(loader: &Loader, file: Metadata, views: Option<usize>) -> Result<Proposal<Axes>> {
    let lengths = file.scan.long_axes();
    let orders: &[Axes] = match lengths[..] {
        [_, _] => &[Axes::ViewBin, Axes::BinView],
        [first, _, last] if first > 4 * last => {
            &[Axes::ViewBinSlice, Axes::BinViewSlice, Axes::BinSliceView]
        }
        [_, _, _] => &[Axes::ViewSliceBin, Axes::SliceViewBin, Axes::SliceBinView],
        _ => {
            let remedy = "Give a sinogram, or a stack of sinograms or of projections";
            return Err(Error::new(format!("{} is not a scan", file.scan), remedy));
        }
    };
    match (file.scan.axes.as_deref(), lengths.len()) {
        (Some("theta:y:x"), 3) => return Ok(from_file(Axes::ViewSliceBin, "the array's `axes`")),
        (Some("y:theta:x"), 3) => return Ok(from_file(Axes::SliceViewBin, "the array's `axes`")),
        _ => {}
    }
    let view_count = |axes: &Axes| {
        axes.roles()
            .iter()
            .zip(&lengths)
            .find(|(role, _)| **role == "view")
            .map(|(_, length)| *length)
    };
    let listed = views
        .or_else(|| file.list(IMAGE_KEY).or(file.list(ANGLES)).map(|entry| entry.long_axes()[0]));
    let mut fitting: Vec<Axes> =
        orders.iter().copied().filter(|axes| view_count(axes) == listed).collect();
    if let ([axes], Some(views)) = (&fitting[..], listed) {
        return Ok(guessed(
            *axes,
            format!("Only one axis has as many steps as there are angles, {views}."),
        ));
    }
    if fitting.is_empty() {
        let most = orders[..2].iter().filter_map(view_count).max().unwrap_or(0);
        fitting = orders[..2]
            .iter()
            .copied()
            .filter(|axes| lengths.len() == 2 || view_count(axes) >= Some(most.min(16)))
            .collect();
    }
    let variation = |axes: Axes| {
        let roles = axes.roles();
        loader
            .plane(file.scan, &roles, slice_count(file.scan, &roles) / 2)
            .map(|plane| row_variation(&plane))
    };
    let [usual, other, ..] = fitting[..] else {
        return Ok(guessed(fitting[0], "The short axis is taken for the slices."));
    };
    let reason = "Every view sees the whole object, and the totals are steadiest along this axis.";
    Ok(match variation(other)? / variation(usual)? {
        ..0.5 => guessed(other, reason),
        2.0.. => guessed(usual, reason),
        _ => assumed(usual, "The usual order: the values do not tell."),
    })
}

fn settle_values(raw: &Raw, spec: &mut ScanSpec, ledger: &mut Ledger) -> Result<()> {
    let profile = Profile::new(&raw.values);
    // Some instruments write frames of zeros where no flat field was taken.
    if raw.flat.as_ref().is_some_and(|flat| mean(flat.iter().copied()) <= 0.0) {
        return Err(Error::new("the flat field is blank", "Give another as `flat`, or `none`"));
    }
    let calibrated = raw.flat.is_some()
        || raw.dark.is_some()
        || ledger.is_given(Question::Intensity)
        || ledger.is_given(Question::Margins);
    spec.values = ledger.settle(Question::Values, || match profile.air() {
        _ if calibrated => {
            guessed(Values::Counts, "There is an open beam or a dark field to compare with.")
        }
        _ if !profile.is_shadow() => {
            guessed(Values::Attenuation, "The object is higher than the air around it.")
        }
        0.97..1.03 => {
            guessed(Values::Transmission, "The object is a shadow, and the air around it is 1.")
        }
        air => guessed(
            Values::Counts,
            format!(
                "The object is a shadow, and the air around it is near {}.",
                rounded(air.into(), 3)
            ),
        ),
    });
    if spec.values == Values::Attenuation {
        return Ok(());
    }
    if ledger.is_given(Question::Intensity) && raw.flat.is_none() {
        spec.intensity = Some(ledger.settle(Question::Intensity, || guessed(1.0, "")));
    }
    let normalised =
        raw.flat.is_some() || spec.intensity.is_some() || spec.values == Values::Transmission;
    let margins = ledger.settle(Question::Margins, || match profile.margins() {
        _ if normalised => guessed("0".to_owned(), "The open beam is known."),
        [first, last] => guessed(
            format!("{first},{last}"),
            "With no flat field, these outer bins give each view its I₀.",
        ),
    });
    let both = margins
        .parse()
        .map_or_else(|_| pair(Question::Margins, &margins, [0, 0]), |each| Ok(vec![each; 2]))?;
    spec.margins = (both != [0, 0]).then_some(both);
    Ok(())
}

/// Two whole numbers, each of which may be left out.
fn pair(question: Question, text: &str, defaults: [usize; 2]) -> Result<Vec<usize>> {
    let number = |word: &str, default| {
        if word.trim().is_empty() {
            Some(default)
        } else {
            word.trim().parse::<u32>().ok().map(|number| number as usize)
        }
    };
    let halves = text.split_once([':', ',', ' ']);
    halves
        .and_then(|(first, second)| {
            Some(vec![number(first, defaults[0])?, number(second, defaults[1])?])
        })
        .ok_or_else(|| {
            let described = crate::Choice::describe(question);
            Error::new(
                format!("`{}` cannot be `{text}`", described.name),
                described.summary.trim_end_matches('.'),
            )
        })
}
