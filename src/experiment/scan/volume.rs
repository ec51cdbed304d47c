//! Settles what a volume has beyond its middle slice: the detector's rows, its roll, and the slices.

use super::geometry::Views;
use super::load::Loader;
use super::metadata::{Metadata, leaf};
use super::pitch::{find_pitch, find_row_aspect, tigre_component};
use super::question::{Ledger, Origin, Proposal, Question, assumed, from_file, guessed, needless};
use super::roll::propose_roll;
use super::treatment::Treated;
use crate::Result;
use crate::experiment::file::scan::ScanSpec;
use crate::experiment::file::{Experiment, OperatorKind};
use crate::experiment::statistics::rounded;
use crate::io::LengthUnit;

/// The roll is judged on about this many views.
const SOME_VIEWS: usize = 180;
/// The notices of keys that only a single slice passes over.
const APPLIED: [&str; 4] = ["Optical Axis (line)", "Image Rotation", "ObjectRoll", "rotDetector"];

/// The binned detector's rows.
pub(super) struct Rows {
    count: usize,
    pitch: f64,
    offset: f64,
    /// How many binned bins the axis lies, in the slice of the guesses, from where the turn puts it.
    axis_shift: f64,
    in_millimetres: bool,
}

impl Rows {
    /// Also settles `lean` in the scan.
    pub fn settle(
        (loader, file): (&Loader, Metadata),
        scan: &mut Treated,
        views: &Views,
        ledger: &mut Ledger,
    ) -> Result<Self> {
        let (kept, binning) = (scan.spec.kept_rows(scan.slices)?, scan.spec.binning as f64);
        let (count, middle) = (kept.len() / scan.spec.binning, (scan.slices as f64 - 1.0) / 2.0);
        let pitch = rounded(views.operator.pitch.unwrap_or(1.0) / binning, 10);
        let row_pitch =
            ledger.settle(Question::RowPitch, || match find_row_aspect(file, scan.spec.axes) {
                Some((aspect, place)) if (aspect - 1.0).abs() > 1e-6 => {
                    from_file(rounded(aspect * pitch, 7), place)
                }
                _ => propose_square_pixels(file, pitch),
            });
        let own_middle = (kept.start + kept.end - 1) as f64 / 2.0;
        let centre = match views.fan {
            0.0 => own_middle,
            _ => ledger.settle(Question::CentreRow, || {
                propose_centre_row(file, &scan.spec, middle, row_pitch)
            }),
        };
        let mut axis_shift = 0.0;
        if scan.spec.shifts.is_none() {
            let roll = ledger.try_settle(Question::Roll, || {
                let sound = scan.spec.sound_views(views.angles.len());
                // Half a turn tells its axis by its two ends.
                let ends = |index: usize| index < 2 || index + 2 >= sound.len();
                let some = (0..sound.len())
                    .filter(|&index| index % sound.len().div_ceil(SOME_VIEWS) == 0 || ends(index));
                let places: Vec<usize> = some.map(|index| sound[index]).collect();
                // Finer than the bins of a quick import would cost memory, and tell no more.
                let coarser =
                    (count * scan.sinogram.ncols()).div_ceil(1 << 17).isqrt().clamp(1, count);
                let spec = ScanSpec { binning: scan.spec.binning * coarser, ..scan.spec.clone() };
                let projections = loader.some_projections(
                    file.scan,
                    &spec,
                    &places,
                    file.files,
                    &mut Vec::new(),
                )?;
                let angles: Vec<f64> = places.iter().map(|&place| views.angles[place]).collect();
                Ok(propose_roll(&projections, &angles, views.fan * coarser as f64))
            })?;
            scan.spec.lean = rounded(libm::tan(roll.to_radians()), 5);
            axis_shift = scan.spec.lean * (scan.spec.slice.unwrap_or(0) as f64 - middle) / binning;
        }
        for notices in [&mut ledger.notices, &mut scan.notices] {
            notices.retain(|notice| {
                !APPLIED
                    .iter()
                    .any(|key| notice.split('`').nth(1).is_some_and(|name| name.ends_with(key)))
            });
        }
        Ok(Self {
            count,
            pitch: rounded(row_pitch * binning, 10),
            offset: ((centre - own_middle) / binning * 1e4).round() / 1e4,
            axis_shift,
            in_millimetres: ledger.origin(Question::Pitch) == Some(Origin::File)
                && find_pitch(file, scan.spec.axes, 1.0).is_some_and(|pitch| pitch.in_millimetres),
        })
    }

    /// Makes a slice's experiment the volume's, with slices for all that the detector sees, so that
    /// nothing piles up in the first or the last. Gives the detector rows to a slice.
    pub fn extend(&self, experiment: &mut Experiment) -> f64 {
        let at_axis = self.pitch / experiment.magnification();
        let Experiment { image, operator, scan, .. } = experiment;
        if operator.kind == OperatorKind::Fan {
            operator.kind = OperatorKind::Cone;
        }
        (operator.detector_rows, operator.row_offset) = (Some(self.count), self.offset);
        operator.row_pitch = Some(self.pitch).filter(|&pitch| Some(pitch) != operator.pitch);
        operator.offset = ((operator.offset - self.axis_shift) * 1e4).round() / 1e4;
        scan.iter_mut().for_each(|scan| scan.slice = None);
        (image.slices, image.unit) =
            (Some(self.count), self.in_millimetres.then_some(LengthUnit::Millimetre));
        // Slices that lie on the rows of a parallel beam are the fastest, and need no interpolation.
        if operator.kind == OperatorKind::Parallel {
            image.slice_pitch = Some(at_axis).filter(|&pitch| pitch != image.pixel);
        }
        experiment.image.slices = experiment.circular_scanner().slices_seen();
        experiment.image.voxel()[0] / at_axis
    }
}

/// Bruker's log does not say whether its camera's ratio has been applied to the images.
fn propose_square_pixels(file: Metadata, pitch: f64) -> Proposal<f64> {
    let ratio = file
        .find(&["cameraratio"], &|_| true)
        .and_then(|entry| file.numbers(entry)?.first().copied());
    match ratio.filter(|ratio| (ratio - 1.0).abs() > 0.005) {
        Some(ratio) => guessed(
            pitch,
            format!(
                "That of the bins. The camera's X/Y ratio of {ratio} was passed over, so heights may be off by that factor."
            ),
        ),
        None => needless(pitch),
    }
}

/// Files do not agree on which way they count, so a row well off the middle needs a check.
fn propose_centre_row(
    file: Metadata,
    spec: &ScanSpec,
    middle: f64,
    row_pitch: f64,
) -> Proposal<f64> {
    let stated = file
        .find(&["centralrow"], &|_| true)
        .and_then(|entry| Some((entry, f64::from(*file.numbers(entry)?.first()?))));
    let shifted = file
        .find_length(&["offdetector", "detectoroffsety", "beamcentery"], &|_| true)
        .and_then(|entry| {
            let component = tigre_component(file, spec.axes)
                .map(|bins| 1 - bins)
                .filter(|_| leaf(entry) == "offdetector");
            let length = file.length(entry, component)?;
            let rows = if length.in_millimetres || leaf(entry) != "beamcentery" {
                length.value / row_pitch
            } else {
                length.value
            };
            Some((entry, if leaf(entry) == "beamcentery" { rows } else { middle - rows }))
        });
    let Some((entry, row)) =
        stated.or(shifted).map(|(entry, row)| (entry, (row * 100.0).round() / 100.0))
    else {
        return guessed(middle, "The middle one, as the file names no other.");
    };
    match (row - middle).abs() <= 0.02 * middle + 1.0 {
        true => from_file(row, format!("`{}`", entry.path())),
        false => assumed(
            row,
            format!(
                "Read from `{}`. If that counts from the other end, it is {}.",
                entry.path(),
                rounded(2.0 * middle - row, 6)
            ),
        ),
    }
}
