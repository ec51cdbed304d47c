//! Finds the distance between the detector's bins, which files give in three senses.

use super::lengths::Length;
use super::metadata::{Metadata, group, leaf, sibling};
use crate::experiment::file::scan::Axes;
use crate::experiment::statistics::rounded;
use crate::io::Entry;

/// Between the stored bins, on the detector.
const STORED: &[&str] = &[
    "pixelsizepost",
    "pitch",
    "detectorpitch",
    "detectorpixelsize",
    "detwidth",
    "detectorspacingx",
    "detectorwidth",
    "ddetector",
];
/// Between the stored bins, as seen at the axis.
const AT_AXIS: &[&str] =
    &["effectivepixelsizepost", "actualpixelsizex", "xactualpixelsize", "effectivepixelsize"];
/// Between the camera's own pixels, which lenses and binning may have changed.
const CAMERA: &[&str] = &["xpixelsize", "pixelsizex", "pixelsize"];

/// The pitch on a detector that sees the axis so many times enlarged.
pub(super) fn find_pitch(file: Metadata, axes: Option<Axes>, magnification: f64) -> Option<Length> {
    let positive = |entry: &Entry, component| {
        file.length(entry, component).filter(|length| length.value > 0.0)
    };
    let stored = file.find_length(STORED, &|entry| is_of_detector(file, entry));
    if let Some(pitch) = stored.and_then(|entry| {
        positive(entry, tigre_component(file, axes).filter(|_| leaf(entry) == "ddetector"))
    }) {
        return Some(pitch);
    }
    let at_axis = file.find_length(AT_AXIS, &|_| true);
    // HelTomo's `Post` is after any binning, which the camera's size then lacks.
    let is_final = at_axis.is_some_and(|entry| leaf(entry).ends_with("post"));
    // NXtomo names the sizes at the sample and on the detector alike.
    let at_axis = at_axis.or_else(|| file.find_length(CAMERA, &|entry| group(entry) == "sample"));
    let at_axis = at_axis.and_then(|entry| {
        let length = positive(entry, None)?;
        let length =
            if leaf(entry) == "effectivepixelsize" { binned(file, entry, length) } else { length };
        Some(times(length, magnification, "the magnification"))
    });
    let camera = file.find_length(CAMERA, &|entry| group(entry) != "sample");
    let camera = camera.and_then(|entry| Some(binned(file, entry, positive(entry, None)?)));
    match (at_axis, camera) {
        (Some(at_axis), Some(camera)) if (at_axis.value / camera.value - 1.0).abs() < 1e-3 => {
            Some(camera)
        }
        // In a parallel beam they only set the scale, but in a fan the wrong one distorts the image.
        (Some(at_axis), Some(camera)) if magnification != 1.0 && !is_final => {
            let doubt = format!(
                "The pitch is {} by {}, but {} by {}. The first was taken.",
                at_axis.value, at_axis.place, camera.value, camera.place
            );
            Some(Length { doubt: Some(doubt), ..at_axis })
        }
        (at_axis, camera) => at_axis.or(camera),
    }
}

/// The distance between rows over that between bins, and where it was found.
pub(super) fn find_row_aspect(file: Metadata, axes: Option<Axes>) -> Option<(f64, String)> {
    const PAIRS: [[&str; 2]; 6] = [
        ["detectorpitch", "detectorrowpitch"],
        ["ddetector", "ddetector"],
        ["detectorspacingx", "detectorspacingy"],
        ["actualpixelsizex", "actualpixelsizey"],
        ["xpixelsize", "ypixelsize"],
        ["pixelsizex", "pixelsizey"],
    ];
    PAIRS.into_iter().find_map(|[across, up]| {
        let bins = tigre_component(file, axes).filter(|_| across == up);
        let length =
            |name, component| file.length(file.find_length(&[name], &|_| true)?, component);
        let (across, up) = (length(across, bins)?, length(up, bins.map(|bins| 1 - bins))?);
        Some((up.value / across.value, up.place))
            .filter(|(aspect, _)| (0.01..100.0).contains(aspect))
    })
}

/// Tells the detector's pitch from other things of the same name.
fn is_of_detector(file: Metadata, entry: &Entry) -> bool {
    match leaf(entry).as_str() {
        "pitch" => {
            let (own, place) = (entry.split_path().0, group(entry));
            file.scan.path().starts_with(own)
                || ["det", "cam", "geo", "param"].iter().any(|word| place.contains(word))
        }
        // Only in ASTRA is this the width of one bin.
        "detectorwidth" => sibling(file.container, entry, &["detectorcount"]).is_some(),
        _ => true,
    }
}

/// Which of TIGRE's two sizes is along the bins: the first in MATLAB, and the second in Python.
pub(super) fn tigre_component(file: Metadata, axes: Option<Axes>) -> Option<usize> {
    let (roles, entry) = (axes?.roles(), file.find(&["ddetector"], &|_| true)?);
    let bins = roles.iter().zip(file.scan.long_axes()).find(|(role, _)| **role == "bin")?.1 as f32;
    let counts =
        sibling(file.container, entry, &["ndetector"]).and_then(|counts| file.numbers(counts));
    Some(match counts.as_deref() {
        Some(&[first, second]) if first != second && (first == bins || second == bins) => {
            usize::from(second == bins)
        }
        _ => usize::from(roles[0] == "view"),
    })
}

fn binned(file: Metadata, entry: &Entry, length: Length) -> Length {
    let binning = sibling(file.container, entry, &["binningpost", "binningx", "xbinning"]);
    match binning.and_then(|binning| Some((binning, *file.numbers(binning)?.first()?))) {
        Some((binning, factor)) if factor > 1.0 => {
            times(length, factor.into(), &format!("`{}`", binning.path()))
        }
        _ => length,
    }
}

fn times(length: Length, factor: f64, name: &str) -> Length {
    if factor == 1.0 {
        return length;
    }
    Length {
        value: rounded(length.value * factor, 6),
        place: format!("{}, times {name}", length.place),
        ..length
    }
}
