//! Made-up parts of instruments: blur kernels, masks and receiver coils.

use std::f64::consts::TAU;

use ndarray::Array2;
use rand::RngExt;

use super::canvas::limb;
use crate::choice::choice;
use crate::random::{Stream, generator};

choice! {
    /// A blur kernel of unit sum.
    pub enum Kernel as "kernel" {
        Gaussian = "gaussian", "Gaussian", "A bell, whose width is taken at half its height.";
        Uniform = "uniform", "Uniform", "The mean over a square, or over an interval of a signal.";
        Motion = "motion", "Motion", "The mean along a straight line, as when the camera moves.";
    }
}

impl Kernel {
    /// The kernel `width` pixels wide, cut down if need be to an image of `size`.
    /// Motion runs `direction_deg` anticlockwise from the x axis.
    pub(crate) fn render(self, width: f64, direction_deg: f64, size: [usize; 2]) -> Array2<f32> {
        let sigma = width / (8.0 * std::f64::consts::LN_2).sqrt();
        let side = match self {
            Self::Uniform => width.round(),
            Self::Gaussian => 2.0 * (4.0 * sigma).ceil() + 1.0,
            Self::Motion => 2.0 * (width / 2.0).ceil() + 1.0,
        };
        let [rows, columns] = size.map(|limit| (side as usize).min(limit).max(1));
        let (sin, cos) = libm::sincos(direction_deg.to_radians());
        let reach = (width - 1.0).max(0.0) / 2.0;
        let kernel = Array2::from_shape_fn((rows, columns), |(row, column)| {
            let (x, y) = (column as f64 - (columns / 2) as f64, (rows / 2) as f64 - row as f64);
            match self {
                Self::Uniform => 1.0,
                Self::Gaussian => libm::exp(-(x * x + y * y) / (2.0 * sigma * sigma)),
                Self::Motion => (-limb(
                    (x, y),
                    (-reach * cos, -reach * sin),
                    (reach * cos, reach * sin),
                    (1.0, 1.0),
                ))
                .max(0.0),
            }
        });
        let sum: f64 = kernel.iter().sum();
        kernel.mapv(|weight| (weight / sum) as f32)
    }
}

choice! {
    /// Which lines of k-space an undersampled MRI scan measures, besides those at the centre.
    pub enum LinePattern as "mask" {
        Random = "random", "Random", "Random lines, denser towards the centre of k-space.";
        Regular = "regular", "Regular", "Evenly spaced lines.";
    }
}

impl LinePattern {
    /// `count` of the rows of centred k-space, in ascending order. A third of them form the centre.
    pub(crate) fn lines(self, rows: usize, count: usize, seed: u64) -> Vec<usize> {
        let frequency = |row: usize| row.abs_diff(rows / 2);
        let mut lines: Vec<usize> = (0..rows).collect();
        lines.sort_by_key(|&row| frequency(row));
        let mut outer = lines.split_off(count.div_ceil(3));
        let wanted = count - lines.len();
        match self {
            Self::Regular => {
                outer.sort_unstable();
                lines.extend((0..wanted).map(|k| outer[(2 * k + 1) * outer.len() / (2 * wanted)]));
            }
            Self::Random => {
                // The first arrivals of exponential clocks are a weighted draw without replacement.
                let mut random = generator(seed, Stream::Operator);
                let mut wait =
                    |row| -libm::log(1.0 - random.random::<f64>()) * frequency(row) as f64;
                let mut arrivals: Vec<(f64, usize)> =
                    outer.into_iter().map(|row| (wait(row), row)).collect();
                arrivals.sort_by(|a, b| a.0.total_cmp(&b.0));
                lines.extend(arrivals[..wanted].iter().map(|&(_, row)| row));
            }
        }
        lines.sort_unstable();
        lines
    }
}

/// Smooth complex sensitivities of coils on a ring, scaled so that Σ|sᵢ|² = 1 at every pixel.
pub(crate) fn coil_sensitivities(rows: usize, columns: usize, coils: usize) -> Vec<Vec<[f32; 2]>> {
    let mut maps = vec![Vec::with_capacity(rows * columns); coils];
    let places: Vec<(f64, f64)> =
        (0..coils).map(|coil| libm::sincos(TAU * coil as f64 / coils as f64)).collect();
    for pixel in 0..rows * columns {
        let x = (2 * (pixel % columns) + 1) as f64 / columns as f64 - 1.0;
        let y = 1.0 - (2 * (pixel / columns) + 1) as f64 / rows as f64;
        // The field of a straight wire is 1/(z − place), with the plane taken as complex numbers.
        let fields = places.iter().map(|&(sin, cos)| {
            let (dx, dy) = (x - 1.5 * cos, y - 1.5 * sin);
            [dx, -dy].map(|part| part / (dx * dx + dy * dy))
        });
        let total = fields.clone().map(|[re, im]| re * re + im * im).sum::<f64>().sqrt();
        maps.iter_mut()
            .zip(fields)
            .for_each(|(map, field)| map.push(field.map(|part| (part / total) as f32)));
    }
    maps
}

/// Masks that turn each pixel's phase by a random number of quarter turns.
pub(crate) fn diffraction_masks(pixels: usize, masks: usize, seed: u64) -> Vec<Vec<[f32; 2]>> {
    const TURNS: [[f32; 2]; 4] = [[1.0, 0.0], [0.0, 1.0], [-1.0, 0.0], [0.0, -1.0]];
    let mut random = generator(seed, Stream::Operator);
    (0..masks)
        .map(|_| (0..pixels).map(|_| TURNS[(random.random::<u32>() >> 30) as usize]).collect())
        .collect()
}

/// 1 for each pixel with chance `keep`, else 0.
pub(crate) fn inpainting_mask(pixels: usize, keep: f64, seed: u64) -> Vec<f32> {
    let mut random = generator(seed, Stream::Operator);
    (0..pixels).map(|_| f32::from(random.random::<f64>() < keep)).collect()
}

#[cfg(test)]
mod tests {
    use ndarray::array;

    use super::*;
    use crate::Choice;

    #[test]
    fn kernels_have_their_stated_width() {
        assert_eq!(Kernel::Uniform.render(4.0, 0.0, [1, 100]), array![[0.25, 0.25, 0.25, 0.25]]);
        let bell = Kernel::Gaussian.render(6.0, 0.0, [99, 99]);
        let middle = bell.nrows() / 2;
        assert!((bell[(middle, middle + 3)] / bell[(middle, middle)] - 0.5).abs() < 1e-6);
        let upright = Kernel::Motion.render(5.0, 90.0, [99, 99]);
        assert!(
            (&upright.column(3) - array![0.0, 0.2, 0.2, 0.2, 0.2, 0.2, 0.0]).abs().sum() < 1e-6
        );
    }

    #[test]
    fn undersampling_takes_distinct_lines_and_the_centre() {
        for &pattern in LinePattern::ALL {
            for (rows, count) in [(64, 16), (33, 33), (9, 1)] {
                let lines = pattern.lines(rows, count, 1);
                assert!(
                    lines.len() == count
                        && lines.is_sorted_by(|a, b| a < b)
                        && lines.contains(&(rows / 2))
                );
            }
        }
    }
}
