//! Convolution of an image that does not repeat: a periodic one of the image with a margin.

use std::sync::Arc;

use ndarray::ArrayView2;

use super::blur::{Blur, check_kernel};
use super::identity::Identity;
use super::interface::Operator;
use super::scratch;
use crate::Result;
use crate::array::Grid;
use crate::choice::choice;

choice! {
    /// What a blur finds beyond the image's edges.
    pub enum Boundary as "boundary" {
        Periodic = "periodic", "Periodic", "The image repeats: c d | a b c d | a b.";
        Zero = "zero", "Zero", "Darkness: 0 0 | a b c d | 0 0.";
        Reflect = "reflect", "Reflect", "The image's mirror image: b a | a b c d | d c.";
    }
}

impl Boundary {
    /// Convolution with a kernel as [`Blur::new`] takes it.
    pub(crate) fn blur(self, grid: Grid, kernel: ArrayView2<f32>) -> Result<Arc<dyn Operator>> {
        if self == Self::Periodic {
            return Ok(Arc::new(Blur::new(grid, kernel)?));
        }
        check_kernel(grid, kernel)?;
        let down = self.margins(grid.rows, kernel.nrows());
        let across = self.margins(grid.columns, kernel.ncols());
        let (views, bins) = Identity::shape_on(grid);
        // The views of a signal are its entries.
        let (first_view, first_bin) =
            if grid.rows == 1 { (across.before, 0) } else { (down.before, across.before) };
        let whole = Blur::new(Grid::new(down.sources.len(), across.sources.len()), kernel)?;
        let blur = whole.subset(&Vec::from_iter(first_view..first_view + views));
        Ok(Arc::new(PaddedBlur { grid, margins: Arc::new([down, across]), blur, first_bin, bins }))
    }

    fn margins(self, len: usize, taps: usize) -> Margins {
        let (before, reach) = ((taps - 1) / 2, len + taps - 1);
        let source = |place: usize| match place.checked_sub(before) {
            Some(inside) if inside < len => Some(inside),
            _ if self == Self::Zero || place >= reach => None,
            Some(beyond) => Some(2 * len - 1 - beyond),
            None => Some(before - 1 - place),
        };
        Margins { before, sources: (0..quick_for_fft(reach)).map(source).collect() }
    }
}

/// The first length from this one on that has no prime factor above 5.
fn quick_for_fft(least: usize) -> usize {
    let without = |mut len: usize, factor| {
        while len.is_multiple_of(factor) {
            len /= factor;
        }
        len
    };
    (least..).find(|&len| [2, 3, 5].into_iter().fold(len, without) == 1).unwrap_or(least)
}

/// One axis of the padded image.
struct Margins {
    /// Where the image itself begins.
    before: usize,
    /// The image's line that each line copies, unless it is zero.
    sources: Vec<Option<usize>>,
}

#[derive(Clone)]
struct PaddedBlur {
    grid: Grid,
    margins: Arc<[Margins; 2]>,
    /// Gives the measured views of the padded image, each with its margins.
    blur: Arc<dyn Operator>,
    first_bin: usize,
    bins: usize,
}

impl PaddedBlur {
    /// Calls `visit(place in the padded image, pixel)` for each place that copies a pixel.
    fn for_each_copy(&self, mut visit: impl FnMut(usize, usize)) {
        let [down, across] = self.margins.each_ref().map(|margins| &margins.sources);
        for (row, source) in down.iter().enumerate() {
            let Some(source) = source else { continue };
            let (place, pixel) = (row * across.len(), source * self.grid.columns);
            for (column, source) in across.iter().enumerate() {
                source.inspect(|source| visit(place + column, pixel + source));
            }
        }
    }

    /// Lends a padded image and its data.
    fn with_scratch(&self, work: impl FnOnce(&mut [f32], &mut [f32])) {
        let pixels = self.blur.grid().pixels();
        scratch::real(pixels + self.blur.data_len(), |memory| {
            memory.fill(0.0);
            let (image, data) = memory.split_at_mut(pixels);
            work(image, data);
        });
    }
}

impl Operator for PaddedBlur {
    fn grid(&self) -> Grid {
        self.grid
    }

    fn data_shape(&self) -> (usize, usize) {
        (self.blur.data_shape().0, self.bins)
    }

    fn forward(&self, image: &[f32], data: &mut [f32]) {
        self.with_scratch(|padded, wide| {
            self.for_each_copy(|place, pixel| padded[place] = image[pixel]);
            self.blur.forward(padded, wide);
            let wide = wide.chunks_exact(self.blur.data_shape().1);
            for (view, wide) in data.chunks_exact_mut(self.bins).zip(wide) {
                view.copy_from_slice(&wide[self.first_bin..][..self.bins]);
            }
        });
    }

    fn adjoint(&self, data: &[f32], image: &mut [f32]) {
        self.with_scratch(|padded, wide| {
            let views = wide.chunks_exact_mut(self.blur.data_shape().1);
            for (wide, view) in views.zip(data.chunks_exact(self.bins)) {
                wide[self.first_bin..][..self.bins].copy_from_slice(view);
            }
            self.blur.adjoint(wide, padded);
            image.fill(0.0);
            self.for_each_copy(|place, pixel| image[pixel] += padded[place]);
        });
    }

    fn subset(&self, views: &[usize]) -> Arc<dyn Operator> {
        Arc::new(Self { blur: self.blur.subset(views), ..self.clone() })
    }

    fn is_nonnegative(&self) -> bool {
        self.blur.is_nonnegative()
    }
}

#[cfg(test)]
mod tests {
    use ndarray::{Array2, array};

    use super::super::checks::{apply, assert_close, assert_sound, noise};
    use super::*;

    #[test]
    fn an_even_kernel_meets_the_edges_as_worked_by_hand() {
        let kernel = array![[1.0, 10.0, 100.0, 1000.0]];
        let blurred = |boundary: Boundary| {
            apply(&*boundary.blur(Grid::signal(4), kernel.view()).unwrap(), &[1.0, 2.0, 3.0, 4.0])
        };
        assert_close(&blurred(Boundary::Zero), &[123.0, 1234.0, 2340.0, 3400.0]);
        assert_close(&blurred(Boundary::Reflect), &[1123.0, 1234.0, 2344.0, 3443.0]);
    }

    #[test]
    fn it_equals_the_definition_on_any_shape() {
        let shapes = [(9, 12, 4, 5), (7, 5, 7, 5), (1, 17, 1, 6), (8, 1, 3, 1), (30, 31, 30, 29)];
        for (rows, columns, height, width) in shapes {
            let kernel = Array2::from_shape_vec((height, width), noise(height * width, 5)).unwrap();
            let image = noise(rows * columns, 6);
            for boundary in [Boundary::Zero, Boundary::Reflect] {
                let line = |at: usize, taps: usize, tap: usize, len: usize| {
                    let place = (at + 2 * len + taps / 2 - tap) % (2 * len);
                    let mirrored = (boundary == Boundary::Reflect).then(|| 2 * len - 1 - place);
                    if place < len { Some(place) } else { mirrored }
                };
                let at = |pixel: usize| -> f32 {
                    let term = |((a, b), weight): ((usize, usize), &f32)| {
                        let row = line(pixel / columns, height, a, rows)?;
                        Some(
                            weight
                                * image[row * columns + line(pixel % columns, width, b, columns)?],
                        )
                    };
                    kernel.indexed_iter().filter_map(term).sum()
                };
                let blur = boundary.blur(Grid::new(rows, columns), kernel.view()).unwrap();
                assert_close(&apply(&*blur, &image), &Vec::from_iter((0..rows * columns).map(at)));
                assert_sound(&*blur);
            }
        }
    }
}
