//! What each convention says beyond the names of its numbers: the order of its axes, and keys that Sinoptic does not apply.

use super::metadata::{ANGLES, IMAGE_KEY, Metadata, group, leaf};
use super::question::{Proposal, from_file};
use crate::Choice;
use crate::experiment::file::scan::Axes;

/// The order of a stack's axes, where the file states it or its convention does.
pub(super) fn stated_axes(file: Metadata) -> Option<Proposal<Axes>> {
    if let Some(axes) = file.scan.axes.as_deref().and_then(|names| named_axes(file, names)) {
        return Some(from_file(axes, "the array's own list of axes"));
    }
    let [first, middle, last] = file.scan.long_axes()[..] else { return None };
    let listed = file.list(IMAGE_KEY).or(file.list(ANGLES)).map(|list| list.long_axes()[0]);
    let has_views = |length| listed.is_none_or(|views| views == length);
    let is = |names: &[&str], length: usize| file.number(names) == Some(length as f32);
    let has = |names: &[&str]| file.find(names, &|_| true).is_some();
    let (axes, convention) = match () {
        () if file.is_from_beamline() && has_views(first) => (Axes::ViewSliceBin, "a beamline's"),
        () if is_heltomo(file) && has_views(middle) => (Axes::BinViewSlice, "HelTomo's"),
        // MATLAB and Python have ASTRA's and TIGRE's axes in different orders. A square detector is taken for MATLAB's.
        () if is(&["detectorcolcount"], first) && has_views(middle) => {
            (Axes::BinViewSlice, "ASTRA's")
        }
        () if is(&["detectorcolcount"], last) && has_views(middle) => {
            (Axes::SliceViewBin, "ASTRA's")
        }
        () if has(&["ndetector"]) && listed == Some(last) => (Axes::SliceBinView, "TIGRE's"),
        () if has(&["ndetector"]) && listed == Some(first) => (Axes::ViewSliceBin, "TIGRE's"),
        () => return None,
    };
    Some(from_file(axes, format!("the file's layout, which is {convention}")))
}

/// From Data Exchange's `theta:y:x`, in any order.
fn named_axes(file: Metadata, names: &str) -> Option<Axes> {
    let role = |name: &str| match name.trim() {
        "theta" => Some("view"),
        "y" => Some("slice"),
        "x" => Some("bin"),
        _ => None,
    };
    let roles: Vec<&str> = names.split(':').map(role).collect::<Option<_>>()?;
    let shape = Some(file.scan.shape()).filter(|shape| shape.len() == roles.len())?;
    let long = roles.into_iter().zip(shape).filter(|(_, length)| **length > 1);
    Axes::from_name(&Vec::from_iter(long.map(|(role, _)| role)).join("-")).ok()
}

fn is_heltomo(file: Metadata) -> bool {
    let in_parameters = file.find(&["distancesourceorigin"], &|entry| group(entry) == "parameters");
    leaf(file.scan) == "sinogram" && in_parameters.is_some()
}

/// Keys that change the geometry unless they are zero, and what follows from leaving them out.
const UNAPPLIED: [(&[&str], &str); 5] = [
    (&["xrotationaxispixelposition"], "places the axis, and was passed over for `centre`"),
    (&["offdetector"], "shifts the detector, and was passed over for `centre`"),
    (&["cor"], "shifts the axis, and was passed over for `centre`"),
    (&["rotdetector"], "turns the detector, and was passed over. The image may be blurred"),
    (
        &["vectors"],
        "gives each view a geometry of its own, and was passed over. Give the `angles`, the `beam` and its distances",
    ),
];
/// Where the sample is in each frame.
const POSITIONS: [&str; 6] =
    ["xtranslation", "ytranslation", "ztranslation", "offorigin", "datashiftx", "datashifty"];

/// A notice for each key that bears on the geometry and is not applied.
pub(super) fn unapplied(file: Metadata) -> Vec<String> {
    let mut notices = Vec::new();
    for (names, consequence) in UNAPPLIED {
        let is_set = |entry: &_| {
            file.numbers(entry).is_some_and(|all| all.iter().any(|&value| value != 0.0))
        };
        notices.extend(
            file.find(names, &is_set).map(|entry| format!("`{}` {consequence}.", entry.path())),
        );
    }
    let kinds = file.list(IMAGE_KEY).and_then(|key| file.numbers(key));
    for name in POSITIONS {
        let Some(entry) = file.find(&[name], &|entry| entry.rank() >= Some(1)) else { continue };
        let shape = entry.long_axes();
        let Some(frames) =
            shape.iter().rposition(|length| file.scan.long_axes().contains(length) && *length > 3)
        else {
            continue;
        };
        let (stride, values) = (
            shape[frames + 1..].iter().product::<usize>(),
            file.numbers(entry).unwrap_or_default(),
        );
        // The sample is moved away for the flats.
        let is_view =
            |frame: usize| kinds.as_ref().is_none_or(|kinds| kinds.get(frame) == Some(&0.0));
        let step = |at: usize| {
            let frame = at / stride % shape[frames];
            (frame > 0 && is_view(frame) && is_view(frame - 1))
                .then(|| values[at] - values[at - stride])
        };
        if (0..values.len()).filter_map(step).any(|step| step.abs() > 0.0) {
            notices.push(format!(
                "`{}` changes from view to view, and was passed over. If the sample moved by a bin or more, the image is blurred.",
                entry.path()
            ));
        }
    }
    notices
}
