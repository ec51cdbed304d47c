//! An upright view through a brick, with detector rows or slices in the lanes of a vector.
#![allow(unsafe_code)]

use std::marker::PhantomData;
use std::ops::Range;

use super::sheet::Sheet;
use super::view::{Kind, View};
use crate::operator::brick::{Brick, SIDES, Table, turn};
use crate::operator::pose::{Point, between, overlap};
use crate::operator::resample::{Points, SPREAD_PAD, gather, pack, spread, usable_lanes};
use crate::simd::{Buffer, MAX_LANES, Vector, prefetch};

/// The bins in a panel: a cache line of each row.
const WIDTH: usize = Buffer::LINE;
/// Room for a pillar's worth of [`spread`].
const PILLAR: usize = SIDES[0] + 2 * MAX_LANES;

/// A few bins of a view, copied so that rows run fastest, and the memory that their rays work in.
pub(super) struct Panel<'a> {
    /// A line for each bin, with two vectors to spare after its last row.
    columns: Table,
    /// As long as a line, with [`SPREAD_PAD`] to spare at each end.
    rays: *mut f32,
    /// Two pillars, or a vector for each row.
    sums: &'a mut [f32],
    rows: usize,
    voxel: Point,
    borrow: PhantomData<&'a mut [f32]>,
}

impl<'a> Panel<'a> {
    /// An odd number of cache lines, so that the bins of a row fall in different sets.
    fn stride(rows: usize) -> usize {
        ((rows + 2 * MAX_LANES).div_ceil(Buffer::LINE) | 1) * Buffer::LINE
    }

    /// The memory that it needs for a detector of this many rows.
    pub fn len(rows: usize) -> usize {
        (WIDTH + 1 + MAX_LANES) * Self::stride(rows) + 2 * SPREAD_PAD + 2 * PILLAR
    }

    #[inline(always)]
    pub fn new(memory: &'a mut [f32], rows: usize, voxel: Point) -> Self {
        let stride = Self::stride(rows);
        let (columns, rest) = memory[..Self::len(rows)].split_at_mut(WIDTH * stride);
        let (rays, sums) = rest.split_at_mut(stride + 2 * SPREAD_PAD);
        rays[..SPREAD_PAD].fill(0.0);
        let (columns, rays) = (
            Table(columns.as_mut_ptr(), stride as isize),
            rays.as_mut_ptr().wrapping_add(SPREAD_PAD),
        );
        Self { columns, rays, sums, rows, voxel, borrow: PhantomData }
    }

    /// Adds a brick's share to some rows and bins of a view.
    ///
    /// # Safety
    /// The table must hold them.
    #[inline(always)]
    pub unsafe fn project<V: Vector>(
        &mut self,
        view: &View,
        brick: &Brick,
        [rows, bins]: [Range<usize>; 2],
        data: Table,
    ) {
        for first in bins.clone().step_by(WIDTH) {
            let width = WIDTH.min(bins.end - first);
            let next = self.next_panel(data, &bins, first);
            for bin in 0..width {
                prefetch_share(next, &rows, bin, width);
                let column = self.columns.at(bin, 0);
                // SAFETY: `column` has all rows, and both kernels get rows that are among them.
                unsafe {
                    clear::<V>(column.add(rows.start), rows.len());
                    let Some(sheet) = Sheet::new(&view.pose, first + bin, self.voxel, brick) else {
                        continue;
                    };
                    match view.kind {
                        Kind::Stack => Stack::new(&sheet, brick, &rows, column).trace::<V, false>(),
                        _ => self.gather::<V>(&sheet, brick, &rows, column),
                    }
                }
            }
            let (from, to) = (
                Table(self.columns.at(0, rows.start), self.columns.1),
                Table(data.at(rows.start, first), data.1),
            );
            unsafe { turn::<V, true>(from, to, width, rows.len()) };
        }
    }

    /// The adjoint of [`Self::project`], added to the brick.
    ///
    /// # Safety
    /// As there.
    #[inline(always)]
    pub unsafe fn backproject<V: Vector>(
        &mut self,
        view: &View,
        brick: &Brick,
        [rows, bins]: [Range<usize>; 2],
        data: Table,
    ) {
        for first in bins.clone().step_by(WIDTH) {
            let width = WIDTH.min(bins.end - first);
            let (from, to) = (
                Table(data.at(rows.start, first), data.1),
                Table(self.columns.at(0, rows.start), self.columns.1),
            );
            unsafe { turn::<V, false>(from, to, rows.len(), width) };
            let next = self.next_panel(data, &bins, first);
            for bin in 0..width {
                prefetch_share(next, &rows, bin, width);
                let Some(sheet) = Sheet::new(&view.pose, first + bin, self.voxel, brick) else {
                    continue;
                };
                let column = self.columns.at(bin, 0);
                // SAFETY: as in `project`.
                unsafe {
                    clear::<V>(column.add(rows.end), 1);
                    match view.kind {
                        Kind::Stack => Stack::new(&sheet, brick, &rows, column).trace::<V, true>(),
                        _ => self.scatter::<V>(&sheet, brick, &rows, column),
                    }
                }
            }
        }
    }

    /// Where the panel after this one is likely to be: further along, or at the start of the next view.
    #[inline(always)]
    fn next_panel(&self, data: Table, bins: &Range<usize>, first: usize) -> Table {
        match first + WIDTH < bins.end {
            true => Table(data.at(0, first + WIDTH), data.1),
            false => Table(data.at(0, bins.start + self.rows * data.1.unsigned_abs()), data.1),
        }
    }

    /// Writes the sums along a sheet's rays into these rows of a column. It may spoil other rows.
    #[inline(always)]
    unsafe fn gather<V: Vector>(
        &mut self,
        sheet: &Sheet,
        brick: &Brick,
        rows: &Range<usize>,
        column: *mut f32,
    ) {
        let (reached, Sheet { lines, height, spacing, .. }) = (sheet.rows(brick, self.rows), sheet);
        let rows = overlap(rows, &reached);
        if rows.is_empty() {
            return;
        }
        // Groups count from the sheet's own first row, so that no sum depends on a thread's share.
        let used = usable_lanes::<V>(sheet.extremes(|line| spacing.at(line)).1);
        let skipped = (rows.start - reached.start) / used * used;
        let first_row = reached.start + skipped;
        let sums = &mut self.sums[..(rows.end - first_row).div_ceil(used) * V::LANES];
        let lowest = |height: f64, spacing: f64| {
            Points::new(height + reached.start as f64 * spacing, spacing).skip(skipped)
        };
        let mut points = lowest(height.at(lines.start), spacing.at(lines.start));
        let change = lowest(height.step, spacing.step);
        unsafe {
            clear::<V>(sums.as_mut_ptr(), sums.len());
            for line in lines.clone() {
                let (pillars, weights) = sheet.pillars(brick, line);
                gather::<V>(pillars, weights, brick.side(0), points, used, sums);
                points = points.plus(change);
            }
            pack::<V>(sums, used, self.rays);
            sheet.weigh::<V>(first_row, rows.end - first_row, self.rays, column.add(first_row));
            clear::<V>(column.add(rows.end), 1);
        }
    }

    /// Spreads these rows of a column along a sheet's rays.
    #[inline(always)]
    unsafe fn scatter<V: Vector>(
        &mut self,
        sheet: &Sheet,
        brick: &Brick,
        rows: &Range<usize>,
        column: *const f32,
    ) {
        let (rows, Sheet { lines, height, spacing, .. }) =
            (overlap(rows, &sheet.rows(brick, self.rows)), sheet);
        if rows.is_empty() {
            return;
        }
        let slice_of = |row: usize, line: usize| height.at(line) + row as f64 * spacing.at(line);
        let lowest = sheet.extremes(|line| slice_of(rows.start, line)).0;
        let highest = sheet.extremes(|line| slice_of(rows.end - 1, line)).1;
        let slices = between(lowest - 1.0, highest + 1.0, brick.side(0));
        let first = slices.start - slices.start % V::LANES;
        let count = (slices.end - first).next_multiple_of(V::LANES);

        let sums = self.sums.as_mut_ptr();
        let spread_on = |line: usize| sums.wrapping_add(line % 2 * PILLAR);
        unsafe {
            sheet.weigh::<V>(rows.start, rows.len(), column.add(rows.start), self.rays);
            clear::<V>(self.rays.add(rows.len()), SPREAD_PAD);
            // A line is added while the next is spread, since a load stalls on recent stores that overlap.
            for line in lines.start..=lines.end {
                if line < lines.end {
                    let places = (slice_of(rows.start, line) - first as f64, spacing.at(line));
                    spread::<V>((self.rays, rows.len()), places, (spread_on(line), count));
                }
                if line > lines.start {
                    let (pillars, weights) = sheet.pillars(brick, line - 1);
                    for k in (0..count).step_by(V::LANES) {
                        add_to_both(
                            pillars,
                            weights,
                            first + k,
                            V::load(spread_on(line - 1).add(k)),
                        );
                    }
                }
            }
        }
    }
}

/// A sheet whose rays each stay in one slice, and so all have the same weights.
struct Stack<'a> {
    sheet: &'a Sheet,
    brick: &'a Brick<'a>,
    /// The first of the rays, and its slice.
    rays: *mut f32,
    slice: usize,
    count: usize,
}

impl<'a> Stack<'a> {
    #[inline(always)]
    fn new(sheet: &'a Sheet, brick: &'a Brick, rows: &Range<usize>, column: *mut f32) -> Self {
        let height = sheet.height.first;
        let rows =
            overlap(rows, &between(-0.5 - height, brick.side(0) as f64 - 0.5 - height, rows.end));
        let slice = ((height + rows.start as f64 + 0.5) as u32 as usize).min(brick.side(0));
        let count = rows.len().min(brick.side(0) - slice);
        Self { sheet, brick, rays: column.wrapping_add(rows.start), slice, count }
    }

    /// Projects or backprojects, with as many rays in registers as there are registers for.
    #[inline(always)]
    unsafe fn trace<V: Vector, const BACK: bool>(&self) {
        let mut done = 0;
        while done < self.count {
            done += unsafe {
                match (self.count - done).div_ceil(V::LANES) {
                    8.. => self.trace_some::<V, BACK, 8>(done),
                    4.. => self.trace_some::<V, BACK, 4>(done),
                    _ => self.trace_some::<V, BACK, 1>(done),
                }
            };
        }
    }

    /// Rays past the last meet only the brick's margin, or rows that are zero or not used.
    #[inline(always)]
    unsafe fn trace_some<V: Vector, const BACK: bool, const N: usize>(&self, done: usize) -> usize {
        let (length, mut sums) = (V::splat(self.sheet.level_length()), [V::splat(0.0); N]);
        unsafe {
            for (k, sum) in sums.iter_mut().enumerate().filter(|_| BACK) {
                *sum = V::load(self.rays.add(done + k * V::LANES)).mul(length);
            }
            for line in self.sheet.lines.clone() {
                let (pillars, weights) = self.sheet.pillars(self.brick, line);
                for (k, sum) in sums.iter_mut().enumerate() {
                    let slice = self.slice + done + k * V::LANES;
                    if BACK {
                        add_to_both(pillars, weights, slice, *sum);
                    } else {
                        *sum = V::load(pillars[0].add(slice)).mul_add(V::splat(weights[0]), *sum);
                        *sum = V::load(pillars[1].add(slice)).mul_add(V::splat(weights[1]), *sum);
                    }
                }
            }
            for (k, sum) in sums.iter().enumerate().filter(|_| !BACK) {
                sum.mul(length).store(self.rays.add(done + k * V::LANES));
            }
        }
        N * V::LANES
    }
}

#[inline(always)]
unsafe fn add_to_both<V: Vector>(
    pillars: [*mut f32; 2],
    weights: [f32; 2],
    slice: usize,
    values: V,
) {
    for side in 0..2 {
        unsafe {
            let at = pillars[side].add(slice);
            values.mul_add(V::splat(weights[side]), V::load(at)).store(at);
        }
    }
}

/// One bin's share of asking for a panel. Its rows lie too far apart for the processor to foresee.
#[inline(always)]
fn prefetch_share(panel: Table, rows: &Range<usize>, bin: usize, width: usize) {
    let mut row = rows.start + bin;
    while row < rows.end {
        prefetch(panel.at(row, 0));
        prefetch(panel.at(row, WIDTH - 1));
        row += width;
    }
}

/// Zeroes whole vectors that cover `len` values.
#[inline(always)]
unsafe fn clear<V: Vector>(values: *mut f32, len: usize) {
    for k in (0..len).step_by(V::LANES) {
        unsafe { V::splat(0.0).store(values.add(k)) };
    }
}
