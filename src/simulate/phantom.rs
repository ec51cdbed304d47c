//! Test objects at any size, with values from 0 to 1.

use ndarray::{Array2, Array3, ArrayView2};

use super::canvas::{Point, Sample, disc, ellipsoid, length, local, rectangle, render};
use super::{thorax, walnut};
use crate::choice::choice;

choice! {
    /// A test object.
    pub enum Phantom as "phantom" {
        Walnut = "walnut", "Walnut", "A slice through a walnut: dense shell, lobed kernel and thin membranes.";
        SheppLogan = "shepp-logan", "Shepp–Logan", "The classic head of ten ellipses, with Toft's higher contrast.";
        Thorax = "thorax", "PET thorax", "Tracer uptake in a chest: a bright heart, dark lungs and small lesions.";
        Ramps = "ramps", "Ramps", "Sloping planes with sharp edges, on which TV makes staircases.";
        Bars = "bars", "Resolution bars", "Groups of ever finer bars, to see what detail survives.";
        Spikes = "spikes", "Sparse spikes", "Evenly spread single pixels of height 1.";
        Blank = "blank", "Blank", "Nothing: a canvas to draw on.";
    }
}

impl Phantom {
    /// Draws it, anti-aliased, as large as fits. A single row is a profile through the centre.
    pub fn render(self, rows: usize, columns: usize) -> Array2<f32> {
        self.render_stack([1, rows, columns])
    }

    /// Draws it as a volume, stretched to the slices. The walnut, the head and the chest are solid,
    /// and the others are the same in every slice.
    pub fn render_volume(self, slices: usize, rows: usize, columns: usize) -> Array3<f32> {
        let stack = self.render_stack([slices, rows, columns]);
        stack.into_shape_with_order((slices, rows, columns)).expect("a stack is in standard layout")
    }

    /// The same with the slices one under another.
    pub(crate) fn render_stack(self, sides @ [slices, rows, columns]: [usize; 3]) -> Array2<f32> {
        match self {
            Self::Walnut => render(sides, walnut::paint),
            Self::SheppLogan => render(sides, shepp_logan),
            Self::Thorax => render(sides, |sample| thorax::paint(sample, |tissue| tissue.activity)),
            Self::Ramps => render(sides, ramps),
            Self::Bars => render(sides, bars),
            Self::Spikes => {
                let image = spikes(rows, columns);
                Array2::from_shape_fn((slices * rows, columns), |(row, column)| {
                    image[(row % rows, column)]
                })
            }
            Self::Blank => Array2::zeros((slices * rows, columns)),
        }
    }
}

/// The attenuation that goes with [`Phantom::Thorax`], relative to soft tissue.
pub(crate) fn thorax_attenuation(sides: [usize; 3]) -> Array2<f32> {
    render(sides, |sample| thorax::paint(sample, |tissue| tissue.attenuation))
}

/// A complex image with this magnitude and a smooth phase: the real plane above the imaginary one.
pub(crate) fn with_phase(magnitude: ArrayView2<f32>) -> Array2<f32> {
    let (rows, columns) = magnitude.dim();
    Array2::from_shape_fn((2 * rows, columns), |(row, column)| {
        let (x, y) =
            (column as f64 / columns as f64 - 0.5, (row % rows) as f64 / rows as f64 - 0.5);
        let (sin, cos) = libm::sincos(1.2 * x - 0.8 * y + 2.0 * (x * x + y * y));
        magnitude[(row % rows, column)] * if row < rows { cos } else { sin } as f32
    })
}

/// The ellipses of Shepp and Logan (1974) with the values of Toft (1996). In a volume they are
/// ellipsoids, with the heights and upright axes of Schabel's `phantom3d` (2006).
fn shepp_logan(sample: &mut Sample) {
    const ELLIPSES: [(f64, Point, Point, f64); 10] = [
        (1.0, (0.0, 0.0), (0.69, 0.92), 0.0),
        (-0.8, (0.0, -0.0184), (0.6624, 0.874), 0.0),
        (-0.2, (0.22, 0.0), (0.11, 0.31), -18.0),
        (-0.2, (-0.22, 0.0), (0.16, 0.41), 18.0),
        (0.1, (0.0, 0.35), (0.21, 0.25), 0.0),
        (0.1, (0.0, 0.1), (0.046, 0.046), 0.0),
        (0.1, (0.0, -0.1), (0.046, 0.046), 0.0),
        (0.1, (-0.08, -0.605), (0.046, 0.023), 0.0),
        (0.1, (0.0, -0.606), (0.023, 0.023), 0.0),
        (0.1, (0.06, -0.605), (0.023, 0.046), 0.0),
    ];
    const UPRIGHT: [(f64, f64); 10] = [
        (0.0, 0.81),
        (0.0, 0.78),
        (0.0, 0.22),
        (0.0, 0.28),
        (-0.15, 0.41),
        (0.25, 0.05),
        (0.25, 0.05),
        (0.0, 0.05),
        (0.0, 0.02),
        (0.0, 0.02),
    ];
    for ((value, centre, (a, b), degrees), (middle, c)) in ELLIPSES.into_iter().zip(UPRIGHT) {
        let above = sample.height.map_or(0.0, |height| height - middle);
        if above.abs() < c + 0.3 {
            sample.value +=
                value * sample.inside(ellipsoid(sample.at, above, centre, [a, b, c], degrees));
        }
    }
    sample.value = sample.value.max(0.0);
}

fn ramps(sample: &mut Sample) {
    let at @ (x, y) = sample.at;
    sample.fill(disc(at, (0.0, 0.0), 0.94), 0.32 + 0.24 * x);
    sample.fill(rectangle(at, (0.0, 0.0), (0.5, 0.5)), 0.66 - 0.56 * x + 0.1 * y);
    let diamond = rectangle(local(at, (0.0, 0.0), 45.0), (0.0, 0.0), (0.17, 0.17));
    sample.fill(diamond, 0.22 + 0.6 * x);
}

fn bars(sample: &mut Sample) {
    let at @ (x, y) = sample.at;
    sample.fill(length(at) - 0.94, 0.2);
    for (group, width) in [0.07, 0.052, 0.04, 0.03, 0.022, 0.016].into_iter().enumerate() {
        let centre = ([-0.50, 0.02, 0.50][group % 3], [0.27, -0.27][group / 3]);
        // The fine groups lie on their side, so that both directions are tested.
        let (across, along) =
            if group < 3 { (x - centre.0, y - centre.1) } else { (y - centre.1, x - centre.0) };
        let count = (0.21f64 / width - 0.5).floor();
        let stripes: f64 = (0..count as usize + 1)
            .map(|bar| sample.along(across - (2.0 * bar as f64 - count) * width, width))
            .sum();
        sample.cover(stripes * sample.inside(along.abs() - 0.19), 1.0);
    }
    for (dot, radius) in [0.06, 0.045, 0.033, 0.024, 0.016].into_iter().enumerate() {
        let x = 0.17 * (dot as f64 - 2.0);
        sample.fill(disc(at, (x, 0.68), radius), 1.0);
        sample.fill(disc(at, (x, -0.68), radius), 0.35);
    }
}

/// Twenty spikes along a signal, as in the paper, or five by five inside the circle of an image.
fn spikes(rows: usize, columns: usize) -> Array2<f32> {
    let (most, share) = if rows.min(columns) == 1 { (20, 1.0) } else { (5, 0.8) };
    let places = |size: usize| {
        let count = (size / 4).clamp(1, most);
        (0..count).map(move |k| {
            (size as f64 * (0.5 + share * ((k as f64 + 0.5) / count as f64 - 0.5)) + 1e-6) as usize
        })
    };
    let mut image = Array2::zeros((rows, columns));
    if !image.is_empty() {
        places(rows).for_each(|row| places(columns).for_each(|column| image[(row, column)] = 1.0));
    }
    image
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Choice;

    #[test]
    fn every_phantom_stays_between_0_and_1_at_any_size() {
        for &phantom in Phantom::ALL {
            for (rows, columns) in [(1, 1), (1, 50), (7, 1), (2, 3), (24, 32), (130, 129)] {
                let image = phantom.render(rows, columns);
                assert_eq!(image.dim(), (rows, columns));
                assert!(image.iter().all(|value| (0.0..=1.0).contains(value)), "{phantom:?}");
            }
        }
    }

    #[test]
    fn shepp_logan_has_the_mass_of_its_ellipses_even_on_a_coarse_grid() {
        // π Σ value·a·b, over the square's area.
        let exact = 0.495_264_6 / 4.0;
        for size in [16, 64, 200] {
            let mean = Phantom::SheppLogan.render(size, size).mean().unwrap();
            assert!((mean / exact - 1.0).abs() < 2e-3, "{mean} at {size}");
        }
    }

    #[test]
    fn a_coarse_phantom_is_the_average_of_a_fine_one() {
        for phantom in [Phantom::Walnut, Phantom::Thorax, Phantom::Ramps, Phantom::Bars] {
            let averaged = crate::simulate::fit(phantom.render(384, 384).view(), 128, 128);
            let error =
                (&phantom.render(128, 128) - &averaged).pow2().sum() / averaged.pow2().sum();
            assert!(error.sqrt() < 0.03, "{phantom:?}: {}", error.sqrt());
        }
    }

    #[test]
    fn the_papers_signal_has_twenty_evenly_spaced_unit_spikes() {
        let signal = Phantom::Spikes.render(1, 1000);
        let places: Vec<usize> = (0..1000).filter(|&j| signal[(0, j)] == 1.0).collect();
        assert_eq!(places, (25..1000).step_by(50).collect::<Vec<_>>());
    }
}
