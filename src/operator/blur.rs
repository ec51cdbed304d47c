//! Periodic convolution in one or two dimensions.

use std::sync::Arc;

use ndarray::ArrayView2;
use rustfft::num_complex::Complex32;

use super::fourier::Fourier;
use super::identity::Identity;
use super::interface::Operator;
use super::scratch;
use crate::array::Grid;
use crate::{Error, Result, vector};

/// The multiply-adds of direct convolution that cost as much as one FFT convolution, per N log₂ N.
const FFT_COST: f64 = 8.0;

/// Periodic convolution with a kernel whose centre is at index ⌊size/2⌋.
///
/// The whole operator and each subset convolve directly or by FFT, whichever is less work.
///
/// ```
/// use sinoptic::ndarray::array;
/// use sinoptic::operator::{Blur, Grid, Operator};
///
/// let blur = Blur::new(Grid::new(1, 4), array![[0.25, 0.5, 0.25]].view())?;
/// let mut blurred = [0.0; 4];
/// blur.forward(&[4.0, 0.0, 0.0, 0.0], &mut blurred);
/// assert_eq!(blurred, [2.0, 1.0, 0.0, 1.0]);
/// # Ok::<(), sinoptic::Error>(())
/// ```
#[derive(Clone)]
pub struct Blur {
    kernel: Arc<Stencil>,
    /// The part of the blurred image that is measured.
    window: Identity,
    by_fft: bool,
}

/// A kernel laid out for one grid.
struct Stencil {
    /// The output at (i, j) is Σ weights[b] · x[i + down, j + across + b] over the lines, wrapped.
    lines: Vec<Line>,
    /// The kernel's transform, divided by the number of pixels.
    spectrum: Vec<Complex32>,
    transforms: (Fourier, Fourier),
    nonnegative: bool,
}

struct Line {
    down: usize,
    across: usize,
    weights: Vec<f32>,
}

impl Blur {
    /// Takes a finite kernel no larger than the image.
    pub fn new(grid: Grid, kernel: ArrayView2<f32>) -> Result<Self> {
        check_kernel(grid, kernel)?;
        Ok(Self::measuring(Arc::new(Stencil::new(grid, kernel)), Identity::new(grid)))
    }

    fn measuring(kernel: Arc<Stencil>, window: Identity) -> Self {
        let taps: usize = kernel.lines.iter().map(|line| line.weights.len()).sum();
        let pixels = window.grid().pixels();
        let fft_cost = FFT_COST * pixels as f64 * f64::from(pixels.ilog2() + 1);
        Self { by_fft: taps as f64 * window.data_len() as f64 > fft_cost, kernel, window }
    }

    /// Calls `visit(weights, first pixel, first datum, count)` for each run of `count` data and
    /// pixels that lie side by side. Either there is one weight for the run, or one datum.
    fn for_each_run(&self, mut visit: impl FnMut(&[f32], usize, usize, usize)) {
        let Grid { rows, columns, .. } = self.grid();
        let views = self.window.views();
        let whole_signal = rows == 1 && views.len() == columns && views.is_sorted();
        if rows == 1 && !whole_signal {
            for (datum, view) in views.iter().enumerate() {
                for line in &self.kernel.lines {
                    let first = (view + line.across) % columns;
                    let (before, wrapped) =
                        line.weights.split_at(line.weights.len().min(columns - first));
                    visit(before, first, datum, 1);
                    visit(wrapped, 0, datum, 1);
                }
            }
            return;
        }
        for (index, row) in if whole_signal { &[0] } else { views }.iter().enumerate() {
            for line in &self.kernel.lines {
                let (source, datum) = ((row + line.down) % rows * columns, index * columns);
                for (tap, weight) in line.weights.chunks(1).enumerate() {
                    let shift = (line.across + tap) % columns;
                    visit(weight, source + shift, datum, columns - shift);
                    visit(weight, source, datum + columns - shift, shift);
                }
            }
        }
    }
}

pub(super) fn check_kernel(grid: Grid, kernel: ArrayView2<f32>) -> Result<()> {
    let (height, width) = kernel.dim();
    if kernel.is_empty()
        || height > grid.rows
        || width > grid.columns
        || grid != Grid::new(grid.rows, grid.columns)
    {
        return Err(Error::new(
            format!("the kernel is {height} × {width}, but the image is {grid}"),
            "Use a real 2D image, and a kernel no larger than it",
        ));
    }
    if !kernel.iter().all(|weight| weight.is_finite()) {
        return Err(Error::new(
            "the kernel holds NaN or infinite values",
            "Replace them with numbers",
        ));
    }
    Ok(())
}

impl Stencil {
    fn new(grid: Grid, kernel: ArrayView2<f32>) -> Self {
        let Grid { rows, columns, .. } = grid;
        let (middle_row, middle_column) = (kernel.nrows() / 2, kernel.ncols() / 2);
        let line = |(a, row): (usize, ndarray::ArrayView1<f32>)| {
            let first = row.iter().position(|&weight| weight != 0.0)?;
            let last = row.iter().rposition(|&weight| weight != 0.0)?;
            Some(Line {
                down: (rows + middle_row - a) % rows,
                across: (columns + middle_column - last) % columns,
                weights: (first..=last).rev().map(|b| row[b]).collect(),
            })
        };
        let mut spectrum = vec![Complex32::ZERO; grid.pixels()];
        for ((a, b), &weight) in kernel.indexed_iter() {
            let (row, column) =
                ((rows + a - middle_row) % rows, (columns + b - middle_column) % columns);
            spectrum[row * columns + column].re = weight / grid.pixels() as f32;
        }
        let transforms = Fourier::pair(grid);
        transforms.0.apply(&mut spectrum);
        let lines = kernel.outer_iter().enumerate().filter_map(line).collect();
        Self {
            lines,
            spectrum,
            transforms,
            nonnegative: kernel.iter().all(|&weight| weight >= 0.0),
        }
    }

    /// Multiplies the image's transform by `response` of the kernel's.
    fn filter(&self, image: &mut [f32], response: impl Fn(Complex32) -> Complex32) {
        // Rounding must not make a nonnegative result negative: KL and EM divide by it.
        let floor = if self.nonnegative && image.iter().all(|&x| x >= 0.0) {
            0.0
        } else {
            f32::NEG_INFINITY
        };
        scratch::complex(image.len(), |plane| {
            plane.iter_mut().zip(&*image).for_each(|(z, &x)| *z = x.into());
            self.transforms.0.apply(plane);
            plane.iter_mut().zip(&self.spectrum).for_each(|(z, &k)| *z *= response(k));
            self.transforms.1.apply(plane);
            image
                .iter_mut()
                .zip(&*plane)
                .for_each(|(x, z)| *x = if z.re < floor { floor } else { z.re });
        });
    }
}

impl Operator for Blur {
    fn grid(&self) -> Grid {
        self.window.grid()
    }

    fn data_shape(&self) -> (usize, usize) {
        self.window.data_shape()
    }

    fn forward(&self, image: &[f32], data: &mut [f32]) {
        if self.by_fft {
            return scratch::real(image.len(), |blurred| {
                blurred.copy_from_slice(image);
                self.kernel.filter(blurred, |k| k);
                self.window.forward(blurred, data);
            });
        }
        data.fill(0.0);
        self.for_each_run(|weights, pixel, datum, count| match weights {
            &[weight] => vector::add(&mut data[datum..][..count], [(weight, &image[pixel..])]),
            _ => data[datum] += vector::dot(weights, &image[pixel..][..weights.len()]) as f32,
        });
    }

    fn adjoint(&self, data: &[f32], image: &mut [f32]) {
        if self.by_fft {
            self.window.adjoint(data, image);
            return self.kernel.filter(image, |k| k.conj());
        }
        image.fill(0.0);
        self.for_each_run(|weights, pixel, datum, count| match weights {
            &[weight] => vector::add(&mut image[pixel..][..count], [(weight, &data[datum..])]),
            _ => vector::add(&mut image[pixel..][..weights.len()], [(data[datum], weights)]),
        });
    }

    fn subset(&self, views: &[usize]) -> Arc<dyn Operator> {
        Arc::new(Self::measuring(self.kernel.clone(), self.window.keep(views)))
    }

    fn is_nonnegative(&self) -> bool {
        self.kernel.nonnegative
    }

    fn known_norm(&self) -> Option<f64> {
        let pixels = self.grid().pixels();
        let lines = self.kernel.lines.iter().map(|line| &line.weights[..]);
        match self.data_len() {
            1 => Some(lines.map(|weights| vector::dot(weights, weights)).sum::<f64>().sqrt()),
            len if len != pixels => None,
            _ if self.kernel.nonnegative => Some(lines.map(vector::sum).sum()),
            _ => self
                .kernel
                .spectrum
                .iter()
                .map(|k| f64::from(k.norm()) * pixels as f64)
                .reduce(f64::max),
        }
    }
}

#[cfg(test)]
mod tests {
    use ndarray::Array2;

    use super::super::checks::{apply, assert_close, assert_sound, noise};
    use super::*;

    fn blur(grid: Grid, height: usize, width: usize) -> (Blur, Array2<f32>) {
        let kernel = Array2::from_shape_vec((height, width), noise(height * width, 5)).unwrap();
        (Blur::new(grid, kernel.view()).unwrap(), kernel)
    }

    #[test]
    fn direct_and_fft_convolution_both_equal_the_definition() {
        for (rows, columns, height, width) in
            [(9, 12, 4, 4), (7, 5, 7, 5), (1, 17, 1, 6), (8, 1, 3, 1), (6, 6, 1, 1)]
        {
            let (blur, kernel) = blur(Grid::new(rows, columns), height, width);
            let image = noise(rows * columns, 6);
            let at = |i: usize, j: usize| -> f32 {
                let source = |a, b| {
                    (i + rows + height / 2 - a) % rows * columns
                        + (j + columns + width / 2 - b) % columns
                };
                kernel.indexed_iter().map(|((a, b), weight)| weight * image[source(a, b)]).sum()
            };
            let expected: Vec<f32> =
                (0..rows * columns).map(|pixel| at(pixel / columns, pixel % columns)).collect();
            for by_fft in [false, true] {
                let blur = Blur { by_fft, ..blur.clone() };
                assert_close(&apply(&blur, &image), &expected);
                assert_sound(&blur);
            }
        }
    }

    #[test]
    fn a_wide_kernel_uses_the_fft_but_one_entry_does_not() {
        let (whole, _) = blur(Grid::new(1, 1000), 1, 199);
        assert!(whole.by_fft);
        assert!(!Blur::measuring(whole.kernel.clone(), whole.window.keep(&[3])).by_fft);
        assert_sound(&whole);
    }

    #[test]
    fn a_kernel_larger_than_the_image_is_refused() {
        let error = Blur::new(Grid::new(4, 4), Array2::ones((5, 3)).view()).err().unwrap();
        assert!(error.cause().contains("5 × 3") && error.cause().contains("4 × 4"), "{error}");
    }
}
