use super::*;
use crate::Choice;
use crate::operator::{Beam, Grid};

const FAN: Beam = Beam::Fan { source_origin: 60.0, origin_detector: 30.0 };
/// A disc of density 2: x, y and radius.
const DISC: (f64, f64, f64) = (5.0, -3.0, 7.0);

fn scanner(beam: Beam, angles_deg: Vec<f64>) -> Geometry {
    Geometry {
        pixel: 0.5,
        angles_deg,
        pitch: 0.4,
        offset: 2.5,
        beam,
        ..Geometry::parallel(Grid::new(60, 64), 1, 128)
    }
}

/// The disc's FBP from its exact chords.
fn reconstruct(geometry: &Geometry, filter: Filter) -> Vec<f32> {
    let chord = |angle: f64, s: f64| {
        let (sin, cos) = angle.to_radians().sin_cos();
        let (across, along) = (DISC.0 * cos + DISC.1 * sin, DISC.1 * cos - DISC.0 * sin);
        let distance = match geometry.beam {
            Beam::Parallel => across - s,
            Beam::Fan { source_origin, origin_detector } => {
                let length = source_origin + origin_detector;
                (across * length - (along + source_origin) * s) / length.hypot(s)
            }
        };
        4.0 * (DISC.2 * DISC.2 - distance * distance).max(0.0).sqrt() as f32
    };
    let view =
        |&angle: &f64| (0..geometry.bins).map(move |bin| chord(angle, geometry.bin_position(bin)));
    let data: Vec<f32> = geometry.angles_deg.iter().flat_map(view).collect();
    let mut image = vec![f32::NAN; 60 * 64];
    geometry.fbp(filter, &data, &mut image);
    image
}

/// The root mean square error, away from the disc's edge.
fn error(geometry: &Geometry, filter: Filter) -> f64 {
    let image = reconstruct(geometry, filter);
    let error = |(index, &value): (usize, &f32)| {
        let (x, y) = (((index % 64) as f64 - 31.5) / 2.0, (29.5 - (index / 64) as f64) / 2.0);
        let outside = (x - DISC.0).hypot(y - DISC.1) - DISC.2;
        (outside.abs() > 1.5)
            .then(|| (f64::from(value) - if outside < 0.0 { 2.0 } else { 0.0 }).powi(2))
    };
    let squares: Vec<f64> = image.iter().enumerate().filter_map(error).collect();
    (squares.iter().sum::<f64>() / squares.len() as f64).sqrt()
}

#[test]
fn recovers_a_disc_from_any_complete_scan() {
    let even = Geometry::even_angles;
    let crowded = (0..300).map(|view| 180.0 * (f64::from(view) / 300.0).powf(1.3)).collect();
    let golden = (0..377).map(|view| f64::from(view) * 111.246).collect();
    let scans = [
        ("half turn", scanner(Beam::Parallel, even(180, 180.0))),
        ("both ends", scanner(Beam::Parallel, even(181, 181.0))),
        ("three quarters, backwards", scanner(Beam::Parallel, even(270, -270.0))),
        ("full turn", scanner(Beam::Parallel, even(360, 360.0))),
        ("uneven", scanner(Beam::Parallel, crowded)),
        ("golden angle", scanner(Beam::Parallel, golden)),
        ("fan", scanner(FAN, even(360, 360.0))),
        ("short fan scan", scanner(FAN, even(220, 220.0))),
        ("axis to one side", Geometry { offset: 45.0, ..scanner(FAN, even(360, 360.0)) }),
    ];
    for (name, geometry) in &scans {
        for &filter in Filter::ALL {
            let error = error(geometry, filter);
            assert!(error < 0.04, "{name}, {}: {error}", filter.name());
        }
    }
}

#[test]
fn a_limited_arc_gives_its_share_of_the_density() {
    let image =
        reconstruct(&scanner(Beam::Parallel, Geometry::even_angles(90, 90.0)), Filter::Hann);
    assert!((image[35 * 64 + 41] - 1.0).abs() < 0.02);
}

#[test]
fn the_smallest_scans_stay_finite() {
    for (views, bins, offset) in [(1, 1, 0.0), (2, 3, 0.5), (3, 2, -1e6)] {
        let geometry = Geometry {
            bins,
            offset,
            ..scanner(Beam::Parallel, Geometry::even_angles(views, 180.0))
        };
        assert!(reconstruct(&geometry, Filter::RamLak).iter().all(|value| value.is_finite()));
    }
}

/// FDK of a ball of density 2 above the disc, from its exact chords: the largest error away from its surface.
fn ball_error(geometry: &Geometry) -> f64 {
    const HEIGHT: f64 = 1.5;
    let chord = |ray: usize| {
        let (view, row) = (
            ray / geometry.bins / geometry.detector_rows,
            ray / geometry.bins % geometry.detector_rows,
        );
        let (sin, cos) = geometry.angles_deg[view].to_radians().sin_cos();
        let (s, t) = (geometry.bin_position(ray % geometry.bins), geometry.row_position(row));
        // Along u, w and z.
        let (from, way) = match geometry.beam {
            Beam::Parallel => ([s, 0.0, t], [0.0, 1.0, 0.0]),
            Beam::Fan { source_origin, origin_detector } => {
                ([0.0, -source_origin, 0.0], [s, source_origin + origin_detector, t])
            }
        };
        let centre = [DISC.0 * cos + DISC.1 * sin, DISC.1 * cos - DISC.0 * sin, HEIGHT];
        let offset = [0, 1, 2].map(|k| centre[k] - from[k]);
        let dot = |a: [f64; 3], b: [f64; 3]| a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
        let missed_by = dot(offset, offset) - dot(offset, way).powi(2) / dot(way, way);
        4.0 * (DISC.2 * DISC.2 - missed_by).max(0.0).sqrt() as f32
    };
    let data: Vec<f32> =
        (0..geometry.views() * geometry.detector_rows * geometry.bins).map(chord).collect();
    let mut volume = vec![f32::NAN; geometry.grid.pixels()];
    geometry.fbp(Filter::Hann, &data, &mut volume);
    let error = |(index, &value): (usize, &f32)| {
        let (x, y) = (((index % 64) as f64 - 31.5) / 2.0, (29.5 - (index / 64 % 60) as f64) / 2.0);
        let z = ((index / 64 / 60) as f64 - 12.0) * 0.9;
        let outside = (x - DISC.0).hypot(y - DISC.1).hypot(z - HEIGHT) - DISC.2;
        (outside.abs() > 1.5)
            .then(|| (f64::from(value) - if outside < 0.0 { 2.0 } else { 0.0 }).abs())
    };
    volume.iter().enumerate().filter_map(error).max_by(f64::total_cmp).unwrap()
}

#[test]
fn recovers_a_ball_from_any_complete_scan() {
    let (even, cone) =
        (Geometry::even_angles, Beam::Fan { source_origin: 150.0, origin_detector: 75.0 });
    // Where a line is measured from one side only, FDK errs in proportion to the cone's angle.
    let narrow = Beam::Fan { source_origin: 1500.0, origin_detector: 750.0 };
    let scans = [
        ("parallel", scanner(Beam::Parallel, even(180, 180.0))),
        ("cone", scanner(cone, even(240, 360.0))),
        ("short scan", scanner(narrow, even(210, 210.0))),
        ("offset detector", Geometry { offset: 45.0, ..scanner(narrow, even(360, 360.0)) }),
    ];
    for (name, scan) in scans {
        let grid = Grid::volume(25, 60, 64);
        let geometry = Geometry {
            grid,
            slice_pitch: Some(0.9),
            detector_rows: 63,
            row_pitch: Some(0.6),
            row_offset: -3.3,
            ..scan
        };
        let error = ball_error(&geometry);
        assert!(error < 0.06, "{name}: {error}");
    }
}
