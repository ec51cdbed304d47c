//! Copies rows of a square image into a band of four layers, each a quarter turn from the last.

#![allow(unsafe_code)]

use std::ops::Range;

use crate::simd::{Vector, transpose};

/// Turned layers read down the columns, and this many rows use all of each cache line there.
const STRIP: usize = 16;

/// Where some rows are in a band. The image must be `side` square, and the band must hold the rows.
pub(super) struct Quarters {
    pub side: usize,
    pub rows: Range<usize>,
    /// The index of the first row's first cell.
    pub first: usize,
    /// The number of values from one row to the next.
    pub stride: usize,
}

impl Quarters {
    #[inline(always)]
    pub fn copy<V: Vector>(&self, image: &[f32], band: &mut [f32]) {
        let (from, to) = (image.as_ptr(), band.as_mut_ptr());
        for (row, column) in self.blocks(V::LANES) {
            // SAFETY: a block lies within the image and within the rows.
            unsafe {
                let mut layers = [[V::splat(0.0); 4]; 4];
                for (layer, block) in layers.iter_mut().enumerate() {
                    for (k, pixels) in block.iter_mut().enumerate() {
                        *pixels = V::load_quads(|quad| {
                            from.add(self.quad(layer, row, column + 4 * quad, k))
                        });
                    }
                }
                let [upright, quarter, half, three_quarters] = layers;
                let (quarter, three_quarters) = (transpose(quarter), transpose(three_quarters));
                for i in 0..4 {
                    let cells = transpose([
                        upright[i],
                        quarter[i],
                        half[i].reverse(),
                        three_quarters[3 - i],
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
                let [mut upright, mut quarter, mut half, mut three_quarters] =
                    [[V::splat(0.0); 4]; 4];
                for i in 0..4 {
                    let mut cells = [V::splat(0.0); 4];
                    for (k, cells) in cells.iter_mut().enumerate() {
                        *cells = V::load_quads(|quad| {
                            from.add(self.cell(row + i, column + 4 * quad + k))
                        });
                    }
                    [upright[i], quarter[i], half[i], three_quarters[3 - i]] = transpose(cells);
                    half[i] = half[i].reverse();
                }
                let layers = [upright, transpose(quarter), half, transpose(three_quarters)];
                for (layer, block) in layers.iter().enumerate() {
                    for (k, &pixels) in block.iter().enumerate() {
                        let at = |quad: usize| to.add(self.quad(layer, row, column + 4 * quad, k));
                        V::load_quads(|quad| at(quad)).add(pixels).store_quads(at);
                    }
                }
            }
        }
        self.for_the_rest(V::LANES, |value, pixel| image[pixel] += band[value]);
    }

    /// The index in the band of a cell's first layer.
    #[inline(always)]
    fn cell(&self, row: usize, column: usize) -> usize {
        self.first + (row - self.rows.start) * self.stride + 4 * column
    }

    /// The index in the image of the pixel that a layer of a cell holds.
    #[inline(always)]
    fn pixel(&self, layer: usize, row: usize, column: usize) -> usize {
        let side = self.side;
        let pixel = if layer.is_multiple_of(2) {
            row * side + column
        } else {
            (side - 1 - column) * side + row
        };
        if layer < 2 { pixel } else { side * side - 1 - pixel }
    }

    /// The lowest index in the image of the kth four neighbouring pixels that a layer has in the
    /// 4 × 4 cells from (row, column).
    #[inline(always)]
    fn quad(&self, layer: usize, row: usize, column: usize, k: usize) -> usize {
        let (row, column) =
            if layer.is_multiple_of(2) { (row + k, column) } else { (row, column + k) };
        self.pixel(layer, row, column) - if layer < 2 { 0 } else { 3 }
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
