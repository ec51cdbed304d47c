//! A few lines of the image, copied into the layout that rays are traced in.
//!
//! In a band, lines are contiguous whether they are rows or columns, and have margins of zeros, so
//! that a ray needs no test at the image's edge. It is small enough to stay in the cache while all
//! rays cross it. With several layers, each cell also holds the pixels that its own turns or is mirrored into.

#![allow(unsafe_code)]

use std::marker::PhantomData;
use std::ops::Range;

use super::layers::Layers;
use super::quarters::Quarters;
use super::trace::{MARGIN, Window};
use super::view::Lines;
use crate::array::Grid;
use crate::simd::{Buffer, MAX_LANES, Vector, transpose};

/// Taller bands spread the cost of starting a ray, but this much fits in any second-level cache.
const MAX_BYTES: usize = 240_000;
/// The cache lines that one ray touches must stay in the first level for its neighbour.
const MAX_HEIGHT: usize = 144;

/// The size of a band, and the number of its positions in the image.
pub(super) struct Shape {
    height: usize,
    stride: usize,
    pub positions: usize,
}

impl Shape {
    #[inline(always)]
    pub fn new(grid: Grid, lines: Lines, layers: Layers) -> Self {
        let (count, cells) = (line_count(grid, lines, layers), lines.shape(grid).1);
        // An odd number of cache lines, so that the cells of a vertical ray fall in different sets.
        let stride =
            (((cells + 2 * MARGIN) * layers.count()).div_ceil(Buffer::LINE) | 1) * Buffer::LINE;
        let tallest = (MAX_BYTES / (stride * size_of::<f32>())).clamp(2 * MAX_LANES, MAX_HEIGHT);
        let height = count.div_ceil(count.div_ceil(tallest)).next_multiple_of(MAX_LANES);
        Self { height, stride, positions: count.div_ceil(height) }
    }

    pub fn len(&self) -> usize {
        self.height * self.stride
    }
}

#[inline(always)]
fn line_count(grid: Grid, lines: Lines, layers: Layers) -> usize {
    lines.shape(grid).0.div_ceil(if layers.is_folded() { 2 } else { 1 })
}

/// A band that moves through the image.
pub(super) struct Band<'a, V, const LAYERS: usize> {
    values: &'a mut [f32],
    grid: Grid,
    lines: Lines,
    layers: Layers,
    /// The image's lines that it holds now.
    held: Range<usize>,
    /// The most that it holds.
    height: usize,
    /// The number of values from one line to the next.
    stride: usize,
    vector: PhantomData<V>,
}

impl<'a, V: Vector, const LAYERS: usize> Band<'a, V, LAYERS> {
    /// A band that is about to enter the image, in memory of [`Shape::len`].
    #[inline(always)]
    pub fn new(grid: Grid, lines: Lines, layers: Layers, memory: &'a mut [f32]) -> Self {
        assert_eq!(layers.count(), LAYERS);
        let Shape { height, stride, .. } = Shape::new(grid, lines, layers);
        Self {
            values: &mut memory[..height * stride],
            grid,
            lines,
            layers,
            held: 0..0,
            height,
            stride,
            vector: PhantomData,
        }
    }

    /// Moves past this many of its positions.
    #[inline(always)]
    pub fn skip(&mut self, positions: usize) {
        self.held = 0..positions * self.height;
    }

    /// Moves on to the next lines, if there are any.
    #[inline(always)]
    pub fn advance(&mut self) -> bool {
        let count = line_count(self.grid, self.lines, self.layers);
        self.held = self.held.end..count.min(self.held.end + self.height);
        !self.held.is_empty()
    }

    #[inline(always)]
    pub fn window(&mut self) -> Window<'_, V, LAYERS> {
        let lines = self.held.start..self.held.end.next_multiple_of(V::LANES);
        let values = &mut self.values[..lines.len() * self.stride];
        Window::new(values, lines, self.lines.shape(self.grid).1)
    }

    #[inline(always)]
    pub fn clear(&mut self) {
        self.values.fill(0.0);
    }

    /// Fills the band from the image. Call it for every position of the band, in order.
    #[inline(always)]
    pub fn copy_from(&mut self, image: &[f32]) {
        // Nothing below writes to the margins, or to lines past the image's last.
        if self.held.start == 0 {
            let used = self.span(0);
            for line in self.values.chunks_exact_mut(self.stride) {
                line[..used.start].fill(0.0);
                line[used.end..][..MARGIN * LAYERS].fill(0.0);
            }
        }
        self.values[self.held.len() * self.stride..].fill(0.0);
        match self.lines {
            _ if LAYERS == 4 => match self.layers {
                Layers::MirrorsFromZero => {
                    self.quarters::<1>(image.len()).copy::<V>(image, self.values)
                }
                Layers::MirrorsAboutZero => {
                    self.quarters::<2>(image.len()).copy::<V>(image, self.values)
                }
                _ => self.quarters::<0>(image.len()).copy::<V>(image, self.values),
            },
            Lines::Rows => self.copy_rows(image),
            Lines::Columns => self.copy_columns(image),
        }
        self.drop_repeated_line();
    }

    /// The adjoint of [`Self::copy_from`], added to the image.
    #[inline(always)]
    pub fn add_to(&mut self, image: &mut [f32]) {
        self.drop_repeated_line();
        match self.lines {
            _ if LAYERS == 4 => match self.layers {
                Layers::MirrorsFromZero => {
                    self.quarters::<1>(image.len()).add::<V>(self.values, image)
                }
                Layers::MirrorsAboutZero => {
                    self.quarters::<2>(image.len()).add::<V>(self.values, image)
                }
                _ => self.quarters::<0>(image.len()).add::<V>(self.values, image),
            },
            Lines::Rows => self.add_rows(image),
            Lines::Columns => self.add_columns(image),
        }
    }

    /// Where the image's part of a line is in `values`.
    #[inline(always)]
    fn span(&self, line: usize) -> Range<usize> {
        let start = (line - self.held.start) * self.stride + MARGIN * LAYERS;
        start..start + self.lines.shape(self.grid).1 * LAYERS
    }

    /// The middle one of an odd number of lines is its own opposite, and must count only once.
    #[inline(always)]
    fn drop_repeated_line(&mut self) {
        if self.layers.is_folded() && 2 * self.held.end > self.lines.shape(self.grid).0 {
            let span = self.span(self.held.end - 1);
            self.values[span]
                .chunks_exact_mut(LAYERS)
                .for_each(|cell| cell[LAYERS / 2..].fill(0.0));
        }
    }

    #[inline(always)]
    fn quarters<const LAYOUT: usize>(&self, image_len: usize) -> Quarters<LAYOUT> {
        let (side, first) = (self.grid.rows, self.span(self.held.start).start);
        assert!(image_len == side * side && self.span(self.held.end - 1).end <= self.values.len());
        Quarters { side, rows: self.held.clone(), first, stride: self.stride }
    }

    #[inline(always)]
    fn copy_rows(&mut self, image: &[f32]) {
        let Grid { rows, columns, .. } = self.grid;
        for row in self.held.clone() {
            let span = self.span(row);
            let (line, pixels) = (&mut self.values[span], &image[row * columns..][..columns]);
            if LAYERS == 1 {
                line.copy_from_slice(pixels);
                continue;
            }
            let opposite = &image[(rows - 1 - row) * columns..][..columns];
            let whole = columns - columns % V::LANES;
            for column in (0..whole).step_by(V::LANES) {
                // SAFETY: `column + LANES` is at most `columns`, and `line` is twice that long.
                unsafe {
                    let near = V::load(pixels.as_ptr().add(column));
                    let far = V::load_quads(|quad| {
                        opposite.as_ptr().add(columns - column - 4 * quad - 4)
                    });
                    let ([low, high], to) =
                        (near.zip(far.reverse()), line.as_mut_ptr().add(2 * column));
                    low.store_quads(|quad| to.add(8 * quad));
                    high.store_quads(|quad| to.add(8 * quad + 4));
                }
            }
            for column in whole..columns {
                (line[2 * column], line[2 * column + 1]) =
                    (pixels[column], opposite[columns - 1 - column]);
            }
        }
    }

    #[inline(always)]
    fn add_rows(&self, image: &mut [f32]) {
        let Grid { rows, columns, .. } = self.grid;
        assert_eq!(image.len(), rows * columns);
        for row in self.held.clone() {
            let (line, start) = (&self.values[self.span(row)], row * columns);
            if LAYERS == 1 {
                image[start..].iter_mut().zip(line).for_each(|(pixel, value)| *pixel += value);
                continue;
            }
            let (whole, end) = (columns - columns % V::LANES, image.len() - start);
            for column in (0..whole).step_by(V::LANES) {
                // SAFETY: as in `copy_rows`; the two rows are at `start` and just before `end`.
                unsafe {
                    let (from, image) = (line.as_ptr().add(2 * column), image.as_mut_ptr());
                    let [even, odd] = V::load_quads(|quad| from.add(8 * quad))
                        .zip(V::load_quads(|quad| from.add(8 * quad + 4)));
                    let [near, far] = even.zip(odd);
                    V::load(image.add(start + column)).add(near).store(image.add(start + column));
                    let at = |quad: usize| image.add(end - column - 4 * quad - 4);
                    V::load_quads(|quad| at(quad)).add(far.reverse()).store_quads(at);
                }
            }
            for column in whole..columns {
                image[start + column] += line[2 * column];
                image[end - 1 - column] += line[2 * column + 1];
            }
        }
    }

    #[inline(always)]
    fn copy_columns(&mut self, image: &[f32]) {
        let blocks = self.blocks(image.len());
        for value in (0..blocks.values).step_by(V::LANES) {
            for line in blocks.lines.clone().step_by(4) {
                let mut block = [V::splat(0.0); 4];
                // SAFETY: `blocks` covers only whole blocks of the image and of the band.
                unsafe {
                    for (k, pixels) in block.iter_mut().enumerate() {
                        let quads = V::load_quads(|quad| {
                            image.as_ptr().add(blocks.quad(line, value + 4 * quad, k))
                        });
                        *pixels = if k % LAYERS == 1 { quads.reverse() } else { quads };
                    }
                    let start = self.span(line).start + value;
                    for (k, &values) in transpose(block).iter().enumerate() {
                        values.store(self.values.as_mut_ptr().add(start + k * self.stride));
                    }
                }
            }
        }
        for line in self.held.clone() {
            let span = self.span(line);
            for value in blocks.rest(line) {
                self.values[span.start + value] = image[blocks.pixel(line, value)];
            }
        }
    }

    #[inline(always)]
    fn add_columns(&self, image: &mut [f32]) {
        let blocks = self.blocks(image.len());
        for value in (0..blocks.values).step_by(V::LANES) {
            for line in blocks.lines.clone().step_by(4) {
                let (mut block, image) = ([V::splat(0.0); 4], image.as_mut_ptr());
                // SAFETY: as in `copy_columns`.
                unsafe {
                    let start = self.span(line).start + value;
                    for (k, values) in block.iter_mut().enumerate() {
                        *values = V::load(self.values.as_ptr().add(start + k * self.stride));
                    }
                    for (k, &pixels) in transpose(block).iter().enumerate() {
                        let at = |quad: usize| image.add(blocks.quad(line, value + 4 * quad, k));
                        let pixels = if k % LAYERS == 1 { pixels.reverse() } else { pixels };
                        V::load_quads(|quad| at(quad)).add(pixels).store_quads(at);
                    }
                }
            }
        }
        for line in self.held.clone() {
            let span = self.span(line);
            for value in blocks.rest(line) {
                image[blocks.pixel(line, value)] += self.values[span.start + value];
            }
        }
    }

    #[inline(always)]
    fn blocks(&self, image_len: usize) -> Blocks<LAYERS> {
        let Grid { rows, columns, .. } = self.grid;
        assert_eq!(image_len, rows * columns);
        let lines = self.held.start..self.held.end - self.held.len() % 4;
        Blocks { rows, columns, lines, values: rows * LAYERS / V::LANES * V::LANES }
    }
}

/// The part of a band of columns that is transposed in blocks: 4 lines by a vector of values.
struct Blocks<const LAYERS: usize> {
    rows: usize,
    columns: usize,
    lines: Range<usize>,
    values: usize,
}

impl<const LAYERS: usize> Blocks<LAYERS> {
    /// The index in the image of a value of a line.
    #[inline(always)]
    fn pixel(&self, line: usize, value: usize) -> usize {
        let pixel = value / LAYERS * self.columns + line;
        if value % LAYERS == 1 { self.rows * self.columns - 1 - pixel } else { pixel }
    }

    /// The lowest index in the image of value `first + k` of the four lines from `line`.
    #[inline(always)]
    fn quad(&self, line: usize, first: usize, k: usize) -> usize {
        let pixel = (first / LAYERS + k / LAYERS) * self.columns + line;
        if k % LAYERS == 1 { self.rows * self.columns - 4 - pixel } else { pixel }
    }

    /// The values of a line that no block covers.
    #[inline(always)]
    fn rest(&self, line: usize) -> Range<usize> {
        (if line < self.lines.end { self.values } else { 0 })..self.rows * LAYERS
    }
}
