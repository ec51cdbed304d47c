//! Fourier transforms of an image seen through complex patterns: parallel MRI and coded diffraction.

use std::sync::Arc;

use rustfft::num_complex::Complex32;

use super::fourier::Fourier;
use super::identity::pick;
use super::interface::Operator;
use super::scratch;
use crate::array::Grid;
use crate::{Error, Result};

/// View i is some rows of F(pᵢ ⊙ x), with F the unitary 2D Fourier transform and pᵢ a pattern:
/// a coil's sensitivity or a diffraction mask.
///
/// Frequencies are centred, with zero at index ⌊size/2⌋. The image may be real or complex.
#[derive(Clone)]
pub struct CodedFourier {
    grid: Grid,
    patterns: Vec<Arc<[Complex32]>>,
    /// Where each measured frequency lies in the transform as the FFT orders it.
    frequencies: Arc<[usize]>,
    transforms: Arc<(Fourier, Fourier)>,
    /// The row and the column of the pixel whose phase is the same at all frequencies.
    origin: [usize; 2],
}

impl CodedFourier {
    /// Takes each pattern as a (real, imaginary) pair per pixel, and the measured rows of the centred transform.
    pub fn new(grid: Grid, patterns: &[Vec<[f32; 2]>], lines: &[usize]) -> Result<Self> {
        let Grid { rows, columns, .. } = grid;
        if !grid.is_slice() {
            return Err(Error::new(format!("the image is {grid}"), "Use a 2D image"));
        }
        if patterns.is_empty() || patterns.iter().any(|pattern| pattern.len() != grid.pixels()) {
            return Err(Error::new(
                "the patterns do not match the image",
                "Give each one a value for every pixel",
            ));
        }
        if lines.is_empty() || columns == 0 || lines.iter().any(|&line| line >= rows) {
            return Err(Error::new(
                "the lines do not match the image",
                format!("Measure some of its {rows} rows"),
            ));
        }
        let uncentre = |index: usize, size: usize| (index + size - size / 2) % size;
        let line = |&line: &usize| {
            (0..columns).map(move |j| uncentre(line, rows) * columns + uncentre(j, columns))
        };
        // The patterns carry the factor that makes the transform unitary.
        let unitary = (grid.pixels() as f32).sqrt().recip();
        let scaled = |pattern: &Vec<[f32; 2]>| {
            pattern.iter().map(|&[re, im]| Complex32::new(re, im) * unitary).collect()
        };
        Ok(Self {
            grid,
            patterns: patterns.iter().map(scaled).collect(),
            frequencies: lines.iter().flat_map(line).collect(),
            transforms: Arc::new(Fourier::pair(grid)),
            origin: [0, 0],
        })
    }

    /// With the image's origin at index ⌊size/2⌋ too: fftshift(fft2(ifftshift(x))).
    pub(crate) fn centred(self) -> Self {
        Self { origin: [self.grid.rows / 2, self.grid.columns / 2], ..self }
    }

    /// Moves the origin to the first pixel with `rotate_left`, and back with `rotate_right`.
    fn roll(&self, plane: &mut [Complex32], rotate: fn(&mut [Complex32], usize)) {
        let ([row, column], columns) = (self.origin, self.grid.columns);
        if self.origin != [0, 0] {
            rotate(plane, row * columns);
            plane.chunks_exact_mut(columns).for_each(|line| rotate(line, column));
        }
    }
}

impl Operator for CodedFourier {
    fn grid(&self) -> Grid {
        self.grid
    }

    fn data_shape(&self) -> (usize, usize) {
        (self.patterns.len(), 2 * self.frequencies.len())
    }

    fn forward(&self, image: &[f32], data: &mut [f32]) {
        let (real, imaginary) = image.split_at(self.grid.pixels());
        scratch::complex(real.len(), |plane| {
            for (pattern, view) in
                self.patterns.iter().zip(data.chunks_exact_mut(self.data_shape().1))
            {
                for (pixel, z) in plane.iter_mut().enumerate() {
                    *z = pattern[pixel]
                        * Complex32::new(real[pixel], imaginary.get(pixel).copied().unwrap_or(0.0));
                }
                self.roll(plane, <[_]>::rotate_left);
                self.transforms.0.apply(plane);
                for (pair, &frequency) in view.as_chunks_mut().0.iter_mut().zip(&*self.frequencies)
                {
                    *pair = [plane[frequency].re, plane[frequency].im];
                }
            }
        });
    }

    fn adjoint(&self, data: &[f32], image: &mut [f32]) {
        image.fill(0.0);
        let (real, imaginary) = image.split_at_mut(self.grid.pixels());
        scratch::complex(real.len(), |plane| {
            for (pattern, view) in self.patterns.iter().zip(data.chunks_exact(self.data_shape().1))
            {
                plane.fill(Complex32::ZERO);
                for (&[re, im], &frequency) in view.as_chunks().0.iter().zip(&*self.frequencies) {
                    plane[frequency] += Complex32::new(re, im);
                }
                self.transforms.1.apply(plane);
                self.roll(plane, <[_]>::rotate_right);
                plane.iter_mut().zip(&**pattern).for_each(|(z, p)| *z *= p.conj());
                real.iter_mut().zip(&*plane).for_each(|(x, z)| *x += z.re);
                imaginary.iter_mut().zip(&*plane).for_each(|(x, z)| *x += z.im);
            }
        });
    }

    fn subset(&self, views: &[usize]) -> Arc<dyn Operator> {
        Arc::new(Self { patterns: pick(&self.patterns, views), ..self.clone() })
    }

    fn known_norm(&self) -> Option<f64> {
        // With every frequency measured, KᴴK is the diagonal Σ|pᵢ|².
        let pixels = self.grid.pixels();
        let diagonal = |pixel: usize| {
            self.patterns.iter().map(|p| f64::from(p[pixel].norm_sqr())).sum::<f64>()
        };
        (self.frequencies.len() == pixels)
            .then(|| ((0..pixels).map(diagonal).fold(0.0, f64::max) * pixels as f64).sqrt())
    }
}

#[cfg(test)]
mod tests {
    use super::super::checks::{apply, assert_close, assert_sound, noise};
    use super::*;

    fn patterns(count: u64, pixels: usize) -> Vec<Vec<[f32; 2]>> {
        (0..count).map(|seed| noise(2 * pixels, 20 + seed).as_chunks().0.to_vec()).collect()
    }

    #[test]
    fn it_equals_the_centred_unitary_transform() {
        let (rows, columns, lines) = (5, 6, [0, 2, 3]);
        let (patterns, image) = (patterns(2, 30), noise(60, 1));
        let mut expected = Vec::new();
        for pattern in &patterns {
            for (k, l) in lines
                .iter()
                .flat_map(|&k| (0..columns).map(move |l| (k as f32 - 2.0, l as f32 - 3.0)))
            {
                let term = |p: usize| {
                    let turns = k * (p / columns) as f32 / rows as f32
                        + l * (p % columns) as f32 / columns as f32;
                    Complex32::new(pattern[p][0], pattern[p][1])
                        * Complex32::new(image[p], image[30 + p])
                        * Complex32::cis(-std::f32::consts::TAU * turns)
                };
                let sum = (0..30).map(term).sum::<Complex32>() / 30f32.sqrt();
                expected.extend([sum.re, sum.im]);
            }
        }
        let operator = CodedFourier::new(Grid::complex(rows, columns), &patterns, &lines).unwrap();
        assert_close(&apply(&operator, &image), &expected);
    }

    #[test]
    fn real_and_complex_images_have_exact_adjoints() {
        for grid in [Grid::new(6, 7), Grid::complex(6, 7)] {
            for lines in [&[1, 3, 4][..], &[0, 1, 2, 3, 4, 5]] {
                let operator = CodedFourier::new(grid, &patterns(4, 42), lines).unwrap();
                assert_sound(&operator);
                assert_sound(&operator.centred());
            }
        }
    }

    #[test]
    fn centred_it_turns_the_middle_pixel_into_a_flat_spectrum() {
        let (mut image, flat) = ([0.0; 20], [vec![[1.0, 0.0]; 20]]);
        image[2 * 5 + 2] = 20f32.sqrt();
        let operator = CodedFourier::new(Grid::new(4, 5), &flat, &[0, 1, 2, 3]).unwrap();
        assert_close(&apply(&operator.centred(), &image), flat[0].as_flattened());
    }
}
