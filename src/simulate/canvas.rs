//! Anti-aliased painting of shapes given by their signed distance: negative inside, positive outside.

use ndarray::Array2;

use crate::threads;

/// A point (x, y), with y up. The square [−1, 1]² fits the image's shorter side.
pub(super) type Point = (f64, f64);

/// One sample of a picture, painted layer over layer.
pub(super) struct Sample {
    pub(super) at: Point,
    /// In a volume, from −1 below its first slice to 1 above its last.
    pub(super) height: Option<f64>,
    pub(super) value: f64,
    /// The width over which an edge passes from outside to inside.
    pitch: f64,
}

impl Sample {
    /// The share of the sample that lies inside a shape.
    pub(super) fn inside(&self, distance: f64) -> f64 {
        (0.5 - distance / self.pitch).clamp(0.0, 1.0)
    }

    /// The share of the sample that lies on a line along a shape's edge. Exact for the thinnest line.
    pub(super) fn along(&self, distance: f64, width: f64) -> f64 {
        self.inside(distance - width / 2.0) - self.inside(distance + width / 2.0)
    }

    pub(super) fn cover(&mut self, share: f64, value: f64) {
        self.value += share * (value - self.value);
    }

    pub(super) fn fill(&mut self, distance: f64, value: f64) {
        self.cover(self.inside(distance), value);
    }
}

/// Paints every pixel, with the slices one under another. A single row or column is a profile
/// through the centre, and a single slice the flat picture.
pub(super) fn render(
    [slices, rows, columns]: [usize; 3],
    paint: impl Fn(&mut Sample) + Sync,
) -> Array2<f32> {
    let side = if rows.min(columns) == 1 { rows.max(columns) } else { rows.min(columns) };
    // An edge is nearly straight across a small pixel. Large ones are cut up.
    let finest: usize = if slices == 1 { 256 } else { 48 };
    let cuts =
        |pixels: usize| if pixels == 1 { 1 } else { finest.div_ceil(side.max(1)).clamp(1, 8) };
    let (down, across) = (cuts(rows), cuts(columns));
    let pixel = 2.0 / side as f64;
    let centre = |index: usize, cut: usize, cuts: usize, pixels: usize| {
        (index as f64 + (cut as f64 + 0.5) / cuts as f64 - pixels as f64 / 2.0) * pixel
    };
    let mean = |index: usize| {
        let (slice, row, column) =
            (index / columns / rows, index / columns % rows, index % columns);
        let height = (slices > 1).then(|| (2 * slice + 1) as f64 / slices as f64 - 1.0);
        let value = |cut: usize| {
            let at = (
                centre(column, cut % across, across, columns),
                -centre(row, cut / across, down, rows),
            );
            let mut sample =
                Sample { at, height, value: 0.0, pitch: pixel / down.max(across) as f64 };
            paint(&mut sample);
            sample.value
        };
        ((0..down * across).map(value).sum::<f64>() / (down * across) as f64) as f32
    };
    let mut image = Array2::zeros((slices * rows, columns));
    threads::for_chunks(
        image.as_slice_mut().unwrap_or_default(),
        threads::GRAIN,
        &|start, part| {
            part.iter_mut().zip(start..).for_each(|(pixel, index)| *pixel = mean(index));
        },
    );
    image
}

pub(super) fn length((x, y): Point) -> f64 {
    (x * x + y * y).sqrt()
}

/// The point in axes that are moved to `centre` and turned anticlockwise.
pub(super) fn local((x, y): Point, centre: Point, degrees: f64) -> Point {
    let (x, y) = (x - centre.0, y - centre.1);
    let (sin, cos) = libm::sincos(degrees.to_radians());
    (x * cos + y * sin, y * cos - x * sin)
}

pub(super) fn disc(at: Point, centre: Point, radius: f64) -> f64 {
    length((at.0 - centre.0, at.1 - centre.1)) - radius
}

/// Accurate near the edge, where it matters.
pub(super) fn ellipse(at: Point, centre: Point, (a, b): Point, degrees: f64) -> f64 {
    ellipsoid(at, 0.0, centre, [a, b, 1.0], degrees)
}

/// The same for a point this far above the middle of an ellipsoid, whose third axis is upright.
pub(super) fn ellipsoid(
    at: Point,
    above: f64,
    centre: Point,
    [a, b, c]: [f64; 3],
    degrees: f64,
) -> f64 {
    let (x, y) = local(at, centre, degrees);
    let length = |x: f64, y: f64, z: f64| (x * x + y * y + z * z).sqrt();
    let (level, slope) =
        (length(x / a, y / b, above / c), length(x / (a * a), y / (b * b), above / (c * c)));
    if slope > 0.0 { (level - 1.0) * level / slope } else { -a.min(b) }
}

pub(super) fn rectangle((x, y): Point, centre: Point, half: Point) -> f64 {
    ((x - centre.0).abs() - half.0).max((y - centre.1).abs() - half.1)
}

/// A segment with round ends, whose radius changes from one end to the other.
pub(super) fn limb(at: Point, from: Point, to: Point, radii: (f64, f64)) -> f64 {
    let (way, offset) = ((to.0 - from.0, to.1 - from.1), (at.0 - from.0, at.1 - from.1));
    let span = way.0 * way.0 + way.1 * way.1;
    let t = if span > 0.0 {
        ((offset.0 * way.0 + offset.1 * way.1) / span).clamp(0.0, 1.0)
    } else {
        0.0
    };
    length((offset.0 - t * way.0, offset.1 - t * way.1)) - (radii.0 + t * (radii.1 - radii.0))
}

/// The union of two shapes, with the crease between them rounded over `reach`.
pub(super) fn merge(a: f64, b: f64, reach: f64) -> f64 {
    let overlap = (1.0 - (a - b).abs() / reach).max(0.0);
    a.min(b) - overlap * overlap * reach / 4.0
}

/// A smooth, irregular field between −1 and 1, with `frequency` bumps per unit length.
pub(super) fn grain((x, y): Point, frequency: f64, variant: u32) -> f64 {
    // Slanted axes hide the lattice.
    let (x, y) = (frequency * (0.8 * x + 0.6 * y), frequency * (0.8 * y - 0.6 * x));
    let corner = |i: f64, j: f64| {
        let mut hash = (i as i32 as u32).wrapping_mul(0x9E37_79B1)
            ^ (j as i32 as u32).wrapping_mul(0x85EB_CA6B);
        hash = (hash ^ variant.wrapping_mul(0xC2B2_AE35) ^ (hash >> 15)).wrapping_mul(0x2C1B_3C6D);
        hash = (hash ^ (hash >> 13)).wrapping_mul(0x297A_2D39);
        f64::from(hash) / f64::from(u32::MAX) * 2.0 - 1.0
    };
    let ease = |a: f64, b: f64, t: f64| a + (b - a) * t * t * (3.0 - 2.0 * t);
    let (i, j) = (x.floor(), y.floor());
    let edge = |j: f64| ease(corner(i, j), corner(i + 1.0, j), x - i);
    ease(edge(j), edge(j + 1.0), y - j)
}
