//! Copies rows of a square image into a band of four layers, each turned or mirrored in its own way.

#![allow(unsafe_code)]

use std::ops::Range;

use super::layers::{Flips, Layers};
use crate::simd::{Vector, transpose};

/// Turned layers read down the columns, and this many rows use all of each cache line there.
const STRIP: usize = 16;

/// Where some rows are in a band. The image must be `side` square, and the band must hold the rows.
///
/// `LAYOUT` is an index into [`Layers::FOUR`], so that the compiler knows each layer's flips.
pub(super) struct Quarters<const LAYOUT: usize> {
    pub side: usize,
    pub rows: Range<usize>,
    /// The index of the first row's first cell.
    pub first: usize,
    /// The number of values from one row to the next.
    pub stride: usize,
}

impl<const LAYOUT: usize> Quarters<LAYOUT> {
    const LAYERS: Layers = Layers::FOUR[LAYOUT];

    #[inline(always)]
    pub fn copy<V: Vector>(&self, image: &[f32], band: &mut [f32]) {
        let (from, to) = (image.as_ptr(), band.as_mut_ptr());
        for (row, column) in self.blocks(V::LANES) {
            // SAFETY: a block lies within the image and within the rows.
            unsafe {
                let first = self.load::<V, 0>(from, row, column);
                let second = transpose(self.load::<V, 1>(from, row, column));
                let third = self.load::<V, 2>(from, row, column);
                let fourth = transpose(self.load::<V, 3>(from, row, column));
                for i in 0..4 {
                    let cells = transpose([
                        first[i],
                        second[self.line(1, i)],
                        self.in_order(2, third[i]),
                        fourth[self.line(3, i)],
                    ]);
                    for (k, cells) in cells.iter().enumerate() {
                        cells.store_quads(|quad| to.add(self.cell(row + i, column + 4 * quad + k)));
                    }
                }
            }
        }
        self.for_the_rest(V::LANES, |value, pixel| band[value] = image[pixel]);
    }

    /// The adjoint of [`Self::copy`], added to the image.
    #[inline(always)]
    pub fn add<V: Vector>(&self, band: &[f32], image: &mut [f32]) {
        let (from, to) = (band.as_ptr(), image.as_mut_ptr());
        for (row, column) in self.blocks(V::LANES) {
            // SAFETY: as in `copy`.
            unsafe {
                let [mut first, mut second, mut third, mut fourth] = [[V::splat(0.0); 4]; 4];
                for i in 0..4 {
                    let mut cells = [V::splat(0.0); 4];
                    for (k, cells) in cells.iter_mut().enumerate() {
                        *cells = V::load_quads(|quad| {
                            from.add(self.cell(row + i, column + 4 * quad + k))
                        });
                    }
                    [first[i], second[self.line(1, i)], third[i], fourth[self.line(3, i)]] =
                        transpose(cells);
                    third[i] = self.in_order(2, third[i]);
                }
                self.add_to::<V, 0>(first, to, row, column);
                self.add_to::<V, 1>(transpose(second), to, row, column);
                self.add_to::<V, 2>(third, to, row, column);
                self.add_to::<V, 3>(transpose(fourth), to, row, column);
            }
        }
        self.for_the_rest(V::LANES, |value, pixel| image[pixel] += band[value]);
    }

    /// One layer's pixels of the block at (row, column). The layer is a constant because the compiler
    /// does not unroll a loop over the layers, and would look their flips up for every four pixels.
    #[inline(always)]
    unsafe fn load<V: Vector, const LAYER: usize>(
        &self,
        image: *const f32,
        row: usize,
        column: usize,
    ) -> [V; 4] {
        let mut block = [V::splat(0.0); 4];
        for (k, pixels) in block.iter_mut().enumerate() {
            *pixels = unsafe {
                V::load_quads(|quad| image.add(self.quad(LAYER, row, column + 4 * quad, k)))
            };
        }
        block
    }

    /// The adjoint of [`Self::load`], added to the image.
    #[inline(always)]
    unsafe fn add_to<V: Vector, const LAYER: usize>(
        &self,
        block: [V; 4],
        image: *mut f32,
        row: usize,
        column: usize,
    ) {
        for (k, &pixels) in block.iter().enumerate() {
            let at = |quad: usize| image.wrapping_add(self.quad(LAYER, row, column + 4 * quad, k));
            unsafe { V::load_quads(|quad| at(quad)).add(pixels).store_quads(at) };
        }
    }

    /// Which of a transposed block's vectors is its line i.
    #[inline(always)]
    fn line(&self, layer: usize, i: usize) -> usize {
        if Self::LAYERS.flips(layer).lines { 3 - i } else { i }
    }

    /// Pixels of a row, in the order of a layer's cells, or back.
    #[inline(always)]
    fn in_order<V: Vector>(&self, layer: usize, pixels: V) -> V {
        if Self::LAYERS.flips(layer).cells { pixels.reverse() } else { pixels }
    }

    /// The index in the band of a cell's first layer.
    #[inline(always)]
    fn cell(&self, row: usize, column: usize) -> usize {
        self.first + (row - self.rows.start) * self.stride + 4 * column
    }

    /// The index in the image of the pixel that a layer of a cell holds.
    #[inline(always)]
    fn pixel(&self, layer: usize, row: usize, column: usize) -> usize {
        let (side, Flips { lines, cells }) = (self.side, Self::LAYERS.flips(layer));
        let line = if lines { side - 1 - row } else { row };
        let cell = if cells { side - 1 - column } else { column };
        if layer.is_multiple_of(2) { line * side + cell } else { cell * side + line }
    }

    /// The lowest index in the image of the kth four neighbouring pixels that a layer has in the
    /// 4 × 4 cells from (row, column).
    #[inline(always)]
    fn quad(&self, layer: usize, row: usize, column: usize, k: usize) -> usize {
        let Flips { lines, cells } = Self::LAYERS.flips(layer);
        match layer.is_multiple_of(2) {
            true => self.pixel(layer, row + k, column) - 3 * usize::from(cells),
            false => self.pixel(layer, row, column + k) - 3 * usize::from(lines),
        }
    }

    /// Where the whole blocks end: they are 4 rows by `lanes` columns.
    #[inline(always)]
    fn ends(&self, lanes: usize) -> (usize, usize) {
        (self.rows.end - self.rows.len() % 4, self.side - self.side % lanes)
    }

    /// The first cell of each whole block.
    #[inline(always)]
    fn blocks(&self, lanes: usize) -> Blocks {
        let (rows, columns) = self.ends(lanes);
        Blocks {
            top: self.rows.start,
            row: self.rows.start,
            column: 0,
            rows: if columns > 0 { rows } else { 0 },
            columns,
            lanes,
        }
    }

    /// Visits the index in the band and in the image of each value that no block covers.
    #[inline(always)]
    fn for_the_rest(&self, lanes: usize, mut visit: impl FnMut(usize, usize)) {
        let (rows, columns) = self.ends(lanes);
        for row in self.rows.clone() {
            for column in if row < rows { columns } else { 0 }..self.side {
                (0..4).for_each(|layer| {
                    visit(self.cell(row, column) + layer, self.pixel(layer, row, column))
                });
            }
        }
    }
}

/// Goes down a strip, then across it, then on to the next strip.
struct Blocks {
    top: usize,
    row: usize,
    column: usize,
    rows: usize,
    columns: usize,
    lanes: usize,
}

impl Iterator for Blocks {
    type Item = (usize, usize);

    #[inline(always)]
    fn next(&mut self) -> Option<(usize, usize)> {
        if self.row >= self.rows.min(self.top + STRIP) {
            self.column += self.lanes;
            if self.column >= self.columns {
                (self.top, self.column) = (self.top + STRIP, 0);
            }
            self.row = self.top;
        }
        self.row += 4;
        (self.top < self.rows).then_some((self.row - 4, self.column))
    }
}
