//! Settles the `[scan]` table, up to the sinogram with all its views.

use ndarray::{Array2, Axis};

use super::fields::settle_fields;
use super::filters::suppress_rings;
use super::lists::pair;
use super::load::{Loader, slice_count};
use super::metadata::Metadata;
use super::normalise::normalised;
use super::orientation::propose_axes;
use super::question::{Ledger, Proposal, Question, guessed, needless};
use super::raw::Raw;
use super::stripes::propose_rings;
use super::{air, clean, frames, readings};
use crate::experiment::file::scan::{ScanSpec, Values};
use crate::experiment::files::Files;
use crate::{Error, Result};

/// Wider detectors are binned to this, at which a data pass takes a fraction of a second.
const QUICK_BINS: usize = 400;
/// For a volume, in which it takes seconds. A narrow detector may have more rows.
const QUICK_SIDE: usize = 256;

/// A scan as line integrals, and how it got there.
pub(super) struct Treated {
    pub spec: ScanSpec,
    pub raw: Raw,
    /// Every stored view, in the order of `spec`.
    pub sinogram: Array2<f32>,
    pub stored_bins: usize,
    pub slices: usize,
    pub is_volume: bool,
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
    let axes = ledger.try_settle(Question::Axes, || propose_axes(loader, file, views))?;
    let slices = slice_count(file.scan, &axes.roles());
    spec.axes = Some(axes);
    if slices > 1 {
        spec.slice = Some(ledger.settle(Question::Slice, || {
            guessed(slices / 2, format!("The middle one of {slices}."))
        }));
    }
    if slices == 1 && ledger.answers.get(Question::Volume) == Some("true") {
        let cause = format!("{} has one slice, so it gives no volume", file.scan);
        return Err(Error::new(cause, "Leave `volume` out, or give a stack of projections"));
    }
    let is_volume = slices > 1 && ledger.settle(Question::Volume, || needless(false));
    if is_volume {
        let crop = ledger.settle(Question::CropRows, || needless(format!("0:{slices}")));
        spec.crop_rows =
            Some(pair(Question::CropRows, &crop, [0, slices])?).filter(|crop| *crop != [0, slices]);
        let rows = spec.kept_rows(slices)?;
        if spec.crop_rows.is_some() {
            spec.slice = Some(ledger.settle(Question::Slice, || {
                guessed(rows.start + rows.len() / 2, "The middle one of those that are kept.")
            }));
        }
    }
    settle_fields(file, &mut spec, ledger);
    let raw = loader.raw(file.scan, &spec, files)?;
    readings::settle(&raw, &mut spec, ledger)?;
    frames::settle_fields(&raw, &mut spec, ledger)?;
    if ledger.is_given(Question::Intensity)
        && raw.flat.is_none()
        && spec.values != Values::Attenuation
    {
        spec.intensity = Some(ledger.settle(Question::Intensity, || needless(1.0)));
    }
    frames::settle_views(
        &normalised(raw.clone(), &air::provisional(&raw, &spec))?,
        &mut spec,
        ledger,
    )?;
    air::settle(&raw, &mut spec, ledger)?;

    let stored_bins = raw.values.ncols();
    let rows = is_volume.then(|| spec.kept_rows(slices)).transpose()?;
    settle_bins(stored_bins, rows.map(|rows| rows.len()), &mut spec, ledger)?;
    let mut scan = Treated {
        spec,
        raw,
        sinogram: Array2::default((0, 0)),
        stored_bins,
        slices,
        is_volume,
        notices: Vec::new(),
    };
    scan.filter(ledger)?;
    Ok(scan)
}

/// A volume also has `rows`.
fn settle_bins(
    stored_bins: usize,
    rows: Option<usize>,
    spec: &mut ScanSpec,
    ledger: &mut Ledger,
) -> Result<()> {
    let measured = spec.measured_bins(stored_bins)?;
    let crop = ledger.settle(Question::Crop, || {
        let reason =
            if spec.padding.is_some() { "All but the padding." } else { "The whole detector." };
        guessed(format!("{}:{}", measured.start, measured.end), reason)
    });
    spec.crop = Some(pair(Question::Crop, &crop, [0, stored_bins])?)
        .filter(|crop| *crop != [0, stored_bins]);
    let bins = spec.kept_bins(stored_bins)?.len();
    let factor = rows.map_or(bins.div_ceil(QUICK_BINS), |rows| {
        let side = (bins as f64 * bins as f64 * rows as f64).cbrt();
        ((side / QUICK_SIDE as f64 - 1e-9).ceil() as usize).clamp(1, rows.min(bins))
    });
    spec.binning = ledger.settle(Question::Binning, || match factor {
        1 => guessed(1, format!("{bins} bins are few enough.")),
        factor => guessed(
            factor,
            format!(
                "Leaves {} of {bins} bins, for a quick first result. 1 keeps all detail.",
                bins / factor
            ),
        ),
    });
    Ok(())
}

impl Treated {
    /// Settles the filters and makes the sinogram. They compare neighbouring views, so this is repeated when those change.
    pub fn filter(&mut self, ledger: &mut Ledger) -> Result<()> {
        self.spec.zingers = ledger.try_settle(Question::Zingers, || {
            let unbinned =
                ScanSpec { zingers: false, binning: 1, shifts: None, ..self.spec.clone() };
            let integrals = clean::line_integrals(self.raw.clone(), &unbinned, &mut Vec::new())?;
            Ok(propose_zingers(&integrals, &unbinned))
        })?;
        self.notices.clear();
        self.sinogram = clean::line_integrals(self.raw.clone(), &self.spec, &mut self.notices)?;
        self.spec.rings = ledger.settle(Question::Rings, || match self.spec.shifts {
            Some(_) => guessed(0, "The views are shifted, so no stripe runs through them."),
            None => propose_rings(&self.sinogram),
        });
        suppress_rings(&mut self.sinogram, self.spec.rings);
        Ok(())
    }

    /// The sinogram as the experiment will have it.
    pub fn kept(&self) -> Array2<f32> {
        self.sinogram.select(Axis(0), &self.spec.kept_views(self.sinogram.nrows()))
    }
}

fn propose_zingers(integrals: &Array2<f32>, spec: &ScanSpec) -> Proposal<bool> {
    let clear = clean::zingers(integrals, spec).filter(|spike| spike.significance > 8.0);
    let heights: Vec<f32> =
        clear.map(|spike| spike.height.abs()).filter(|&height| height > 0.08).collect();
    // What a spike adds to the image shrinks with the number of views and bins.
    let harm = heights.iter().map(|height| height * height).sum::<f32>() / integrals.len() as f32;
    if harm > 1e-5 {
        guessed(
            true,
            format!("Lone samples that stand out, and would each draw a line: {}.", heights.len()),
        )
    } else {
        needless(false)
    }
}
