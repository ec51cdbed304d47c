//! Bruker SkyScan: a `.log` file, and TIFFs numbered from 0.

use super::settings::{Promised, Settings, tilt_notice};
use crate::io::assembly::Part;
use crate::io::neighbours::{Neighbours, split_extension, split_folder};
use crate::{Error, Result};

const SOURCE_ORIGIN: &str = "Object to Source (mm)";

pub(super) fn describes(settings: &Settings) -> bool {
    settings.section("Acquisition").text(SOURCE_ORIGIN).is_some()
}

pub(super) fn read(
    name: &str,
    settings: &Settings,
    neighbours: &dyn Neighbours,
) -> Result<Vec<Part>> {
    let scan = settings.section("Acquisition");
    if let Some(path) =
        scan.text("Scanning Trajectory").filter(|path| !path.eq_ignore_ascii_case("round"))
    {
        let cause =
            format!("the `Scanning Trajectory` is {path}, so no row of the detector is a slice");
        return Err(Error::new(cause, "Give a round scan"));
    }
    let (folder, file) = split_folder(name);
    let prefix = scan.text("Filename Prefix").unwrap_or(split_extension(file).0);
    let sides = [scan.number("Number of Rows"), scan.number("Number of Columns")];
    let views = scan.needed("Number of Files")? as usize;
    let mut projections =
        Promised { folder, prefix, first: 0, views, sides }.projections(neighbours)?;
    let notices = &mut projections.entry.notices;
    notices.extend(tilt_notice(&scan, "Image Rotation", sides[1]));
    if let (Some(line), Some(rows)) = (scan.number("Optical Axis (line)"), sides[0])
        && (line - rows / 2.0).abs() > 0.02 * rows + 1.0
    {
        notices.push(format!(
            "`Optical Axis (line)` is {line} of {rows}, well off the middle. A fan is exact only for the `slice` on that line."
        ));
    }

    let step = scan.needed("Rotation Step (deg)")?;
    let angles: Vec<f32> = (0..views).map(|view| (view as f64 * step) as f32).collect();
    // Unlike the camera's own, this size allows for binning and for the calibration.
    let pixel = scan
        .needed("Scaled Image Pixel Size (um)")
        .or_else(|_| scan.needed("Image Pixel Size (um)"))?;
    let mut parts = vec![
        projections,
        Part::list("angles", &angles).in_units("deg"),
        Part::number("source_origin", scan.needed(SOURCE_ORIGIN)?).in_units("mm"),
        Part::number("source_detector", scan.needed("Camera to Source (mm)")?).in_units("mm"),
        Part::number("effective_pixel_size", pixel).in_units("um"),
    ];
    parts.extend(scan.number("Optical Axis (line)").map(|line| Part::number("central_row", line)));
    let system = settings.section("System");
    let ratio = system.number("Camera X/Y Ratio").or(system.number("CameraXYRatio"));
    parts.extend(ratio.map(|ratio| Part::number("camera_ratio", ratio)));
    Ok(parts)
}
