//! A walnut, as a CT scanner sees it: shell, lining, partition and kernel. The flat picture is its
//! middle slice.

use super::canvas::{Point, Sample, ellipse, ellipsoid, grain, length, limb, local, merge};

/// The lobes of a quarter of the kernel: from, to, and the radius at each end.
const LOBES: [(Point, Point, (f64, f64)); 5] = [
    ((0.235, 0.0), (0.225, 0.30), (0.115, 0.095)),
    ((0.225, 0.30), (0.115, 0.50), (0.075, 0.066)),
    ((0.24, 0.33), (0.315, 0.465), (0.062, 0.078)),
    ((0.27, 0.19), (0.465, 0.275), (0.056, 0.083)),
    ((0.28, 0.0), (0.545, 0.035), (0.085, 0.056)),
];

pub(super) fn paint(sample: &mut Sample) {
    let at = local(sample.at, (0.0, 0.0), 12.0);
    let z = sample.height.unwrap_or(0.0);
    if length((length(at), 0.9 * z)) > 1.0 {
        return;
    }
    // One slow warp of everything breaks the symmetry.
    let at = warp(at, z, 2.2, 0.022, 1);
    let cavity = ellipsoid(at, z, (0.0, 0.0), [0.70, 0.745, 0.82], 0.0)
        + 0.012 * grain(drift(at, z), 6.0, 3);
    if cavity < 0.05 {
        partition(sample, at, z, cavity);
        kernel(sample, at, z, cavity);
    }
    shell(sample, at, z, cavity);
}

/// Moves a texture from slice to slice.
fn drift(at: Point, z: f64) -> Point {
    (at.0 + 0.5 * z, at.1 - 0.35 * z)
}

fn warp(at: Point, z: f64, frequency: f64, reach: f64, variant: u32) -> Point {
    let shift = |variant| reach * grain(drift(at, z), frequency, variant);
    (at.0 + shift(variant), at.1 + shift(variant + 1))
}

fn shell(sample: &mut Sample, at: Point, z: f64, cavity: f64) {
    let wrinkles = 0.016 * grain(drift(at, z), 11.0, 4) + 0.006 * grain(drift(at, z), 27.0, 5);
    let body = ellipsoid(at, z, (0.0, 0.0), [0.785, 0.835, 0.9], 0.0) + wrinkles;
    // The ridge runs all round the seam.
    let folded = (length((at.0, 0.98 * z)), at.1.abs());
    let ridge = limb(folded, (0.74, 0.0), (0.895, 0.0), (0.125, 0.05)) + 0.3 * wrinkles;
    let outside = merge(body, ridge, 0.10);
    // The outer layer is the densest.
    let depth = (-outside / 0.10).clamp(0.0, 1.0);
    let density = 0.97 - 0.24 * depth + 0.03 * grain(drift(at, z), 40.0, 6);
    // In a volume it is denser along the ridge, so that a projection shows the kernel through the rest.
    let density =
        density * sample.height.map_or(1.0, |_| 0.52 + 0.48 * libm::exp(-(at.1 / 0.1).powi(2)));
    let wall = outside.max(-cavity);
    sample.fill(wall, density);

    let in_wall = sample.inside(wall);
    let seam = at.1 + 0.008 * grain(at, 14.0, 7);
    sample.cover(in_wall * sample.along(seam, 0.011), 0.15);
    let hollow = ellipse(folded, (0.735, 0.085), (0.035, 0.013), -35.0);
    sample.cover(in_wall * sample.inside(hollow), 0.2);
}

/// The papery lining and the woody wall between the kernel's halves.
fn partition(sample: &mut Sample, at: Point, z: f64, cavity: f64) {
    let lining = cavity + 0.035 + 0.030 * grain(drift(at, z), 5.0, 8);
    sample.cover(sample.along(lining, 0.009), 0.42);

    let (x, y) = (at.0 + 0.022 * grain((0.0, at.1), 6.0, 9) * at.1.abs(), at.1.abs());
    sample.cover(sample.inside(cavity) * sample.inside(0.05 - y) * sample.along(x, 0.011), 0.62);
    let pith = limb((x, y), (0.0, 0.075), (0.0, 0.225), (0.014, 0.052));
    let pith = merge(pith, limb((x, y), (0.0, 0.24), (0.0, 0.37), (0.035, 0.004)), 0.03);
    let pith = pith + 0.15 * z * z;
    sample.fill(pith, 0.85);
    sample.fill(pith + 0.019, 0.12);
}

fn kernel(sample: &mut Sample, at: Point, z: f64, cavity: f64) {
    let at = warp(warp(at, z, 4.5, 0.030, 10), z, 13.0, 0.008, 12);
    // Towards the ends, the lobes draw in with the shell.
    let girth = (1.0 - (z / 0.8).powi(2)).max(0.05).sqrt();
    let folded = (at.0.abs() / girth, at.1.abs() / girth);
    let bridge = limb(folded, (0.03, 0.0), (0.2, 0.0), (0.016, 0.05));
    let flesh = LOBES.iter().fold(bridge, |flesh, &(from, to, radii)| {
        merge(flesh, limb(folded, from, to, radii), 0.05)
    });
    let flesh = match sample.height {
        Some(_) => (girth * flesh
            + 0.022 * (1.0 - libm::cos(9.0 * z + 14.0 * z * folded.1)) * folded.0)
            .max(cavity + 0.06),
        None => flesh,
    };
    sample.fill(flesh, 0.70);
    sample.fill(flesh + 0.012, 0.55 + 0.02 * grain(at, 7.0, 14));
    // Each half is a folded leaf, with a slit where its sides meet.
    let slit = limb(folded, (0.245, 0.06), (0.235, 0.27), (0.007, 0.002));
    sample.cover(0.8 * sample.along(slit + 0.004, 0.008).max(sample.inside(slit + 0.004)), 0.1);
}
