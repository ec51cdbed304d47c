//! A chest, with its tracer uptake and its attenuation. The flat picture is its middle slice.

use super::canvas::{Sample, disc, ellipse, ellipsoid, grain, length, local, merge};

pub(super) struct Tissue {
    pub activity: f64,
    pub attenuation: f64,
}

/// From one rib, or one vertebra, to the next.
const SEGMENT: f64 = 0.3;

pub(super) fn paint(sample: &mut Sample, property: fn(Tissue) -> f64) {
    let (at, z) = (sample.at, sample.height.unwrap_or(0.0));
    let mirrored = (at.0.abs(), at.1);
    let mut organ = |distance, activity, attenuation| {
        sample.fill(distance, property(Tissue { activity, attenuation }))
    };
    let chest = |side: f64| ellipse(at, (0.2 * side, 0.0), (0.68, 0.58), 8.0 * side);
    let body = merge(chest(1.0), chest(-1.0), 0.08);
    organ(body, 0.14, 0.92);
    organ(body + 0.06, 0.24, 1.0);
    let heart = ellipsoid(at, z, (0.13, 0.14), [0.25, 0.195, 0.36], 40.0);
    let spine = disc(at, (0.0, -0.30), 0.095);
    let reach = if z > 0.0 { 0.85 } else { 0.55 };
    let lung = ellipsoid(mirrored, z, (0.40, -0.01), [0.29, 0.40, reach], 10.0)
        + 0.012 * grain(at, 5.0, 1);
    organ(-merge(-lung, heart.min(spine - 0.04) - 0.025, 0.08), 0.06, 0.3);
    let liver = ellipsoid(at, z + 0.78, (-0.28, 0.06), [0.44, 0.34, 0.36], 10.0);
    organ(liver, 0.48, 1.04);
    organ(heart, 0.35, 1.03);
    // The wall of the left ventricle is a cup, open towards the valves.
    let ventricle = ellipsoid(at, z, (0.17, 0.16), [0.165, 0.118, 0.21], 40.0).abs() - 0.031;
    organ(-merge(-ventricle, local(at, (0.17, 0.16), 40.0).0 + 0.11, 0.04), 1.0, 1.05);
    organ(disc(at, (0.10, -0.14), 0.052), 0.42, 1.03);
    let in_segment = z - SEGMENT * (z / SEGMENT).round();
    let ribs = [
        (0.27, 0.455, -5.0),
        (0.62, 0.335, -45.0),
        (0.765, 0.02, 88.0),
        (0.635, -0.30, 45.0),
        (0.31, -0.46, 8.0),
    ];
    let ribs = ribs.map(|(x, y, degrees)| {
        ellipsoid(mirrored, in_segment, (x, y), [0.06, 0.022, 0.07], degrees)
    });
    let sternum = ellipsoid(at, z, (0.0, 0.455), [0.075, 0.028, 0.6], 0.0);
    let vertebra = merge(spine, ellipse(at, (0.0, -0.44), (0.022, 0.06), 0.0), 0.06)
        .max(in_segment.abs() - 0.12);
    organ(ribs.into_iter().fold(vertebra.min(sternum), f64::min), 0.40, 1.6);
    let lesions = [
        ((-0.44, 0.12), 0.0, 0.048),
        ((-0.33, -0.20), 0.0, 0.028),
        ((0.50, -0.15), 0.0, 0.036),
        ((0.42, 0.1), 0.45, 0.055),
        ((-0.3, 0.1), -0.75, 0.07),
    ];
    for (centre, height, radius) in lesions {
        organ(length((disc(at, centre, 0.0), z - height)) - radius, 0.85, 1.0);
    }
}
