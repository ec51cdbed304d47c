//! Nikon (X-Tek): an `.xtekct` file, TIFFs numbered from 1, and the measured angles in `_ctdata.txt` or `.ang`.

use super::settings::{Promised, Section, Settings, tilt_notice};
use crate::Result;
use crate::io::angle_list;
use crate::io::assembly::Part;
use crate::io::neighbours::{Neighbours, split_extension, split_folder};

pub(super) fn describes(settings: &Settings) -> bool {
    settings.section("XTekCT").text("SrcToObject").is_some()
}

pub(super) fn read(
    name: &str,
    settings: &Settings,
    neighbours: &dyn Neighbours,
) -> Result<Vec<Part>> {
    let scan = settings.section("XTekCT");
    let (folder, file) = split_folder(name);
    let text = |key| scan.text(key).filter(|text| !text.is_empty());
    let stem = text("InputName").or(text("Name")).unwrap_or(split_extension(file).0);
    let prefix = format!("{stem}{}", scan.text("InputSeparator").unwrap_or("_"));
    let images = text("InputFolderName").map_or(folder.into(), |inner| format!("{folder}{inner}/"));
    neighbours.check_link(name, &format!("{images}{file}"))?;
    let sides = [scan.number("DetectorPixelsY"), scan.number("DetectorPixelsX")];
    let views = scan.needed("Projections")? as usize;
    let mut projections = Promised { folder: &images, prefix: &prefix, first: 1, views, sides }
        .projections(neighbours)?;

    let (source, detector) = (scan.needed("SrcToObject")?, scan.needed("SrcToDetector")?);
    let pitch = scan.needed("DetectorPixelSizeX")?;
    let notices = &mut projections.entry.notices;
    notices.extend(
        ["ObjectRoll", "ObjectTilt"].iter().filter_map(|key| tilt_notice(&scan, key, sides[1])),
    );
    for (key, magnification) in [("ObjectOffsetX", detector / source), ("DetectorOffsetX", 1.0)] {
        let bins = (scan.number(key).unwrap_or(0.0) * magnification / pitch).abs();
        notices.extend((bins > 0.25).then(|| {
            format!("`{key}` puts the axis {bins:.1} bins from the middle. It was passed over for `centre`.")
        }));
    }
    let units = text("Units").unwrap_or("mm");
    let mut parts = vec![
        projections,
        angles(name, &scan, views, neighbours)?,
        Part::number("source_origin", source).in_units(units),
        Part::number("source_detector", detector).in_units(units),
        Part::number("detector_pitch", pitch).in_units(units),
    ];
    for (name, key) in
        [("detector_row_pitch", "DetectorPixelSizeY"), ("detector_offset_y", "DetectorOffsetY")]
    {
        parts.extend(scan.number(key).map(|length| Part::number(name, length).in_units(units)));
    }
    parts.extend(scan.number("WhiteLevel").map(|level| Part::number("white_level", level)));
    Ok(parts)
}

/// Those that were measured, or else those that were planned.
fn angles(name: &str, scan: &Section, views: usize, neighbours: &dyn Neighbours) -> Result<Part> {
    let (folder, stem) = (split_folder(name).0, split_extension(name).0);
    let names =
        [format!("{stem}_ctdata.txt"), format!("{folder}_ctdata.txt"), format!("{stem}.ang")];
    let measured = names.iter().find_map(|name| Some((name, neighbours.open(name).ok()?)));
    let (mut angles, mut notices) = (Vec::new(), Vec::new());
    if let Some((name, source)) = measured {
        match angle_list::parse(name, source) {
            // The table also lists a closing view, which `Projections` does not count.
            Ok(list) if list.angles.len() >= views => angles = list.angles[..views].to_vec(),
            Ok(list) => notices.push(format!(
                "{name} lists {} angles for {views} views, and was passed over for `AngularStep`.",
                list.angles.len()
            )),
            Err(error) => {
                notices.push(format!("{}. It was passed over for `AngularStep`.", error.cause()))
            }
        }
    }
    if angles.is_empty() {
        let step = scan.needed("AngularStep")?;
        angles = (0..views).map(|view| (view as f64 * step) as f32).collect();
    }
    let start = scan.number("InitialAngle").unwrap_or(0.0) as f32;
    angles.iter_mut().for_each(|angle| *angle += start);
    let mut part = Part::list("angles", &angles).in_units("deg");
    part.entry.notices = notices;
    Ok(part)
}
