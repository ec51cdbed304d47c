//! A block of a volume, copied so that z runs fastest.
//!
//! The rays of one detector column share their path in (x, y), so they read *pillars* of voxels
//! along z. A brick keeps each pillar contiguous, has margins of zeros so that no ray needs a test
//! at its edge, and stays in the cache while all views cross it.
#![allow(unsafe_code)]

use std::marker::PhantomData;
use std::ops::Range;

use crate::array::Grid;
use crate::simd::{MAX_LANES, Shared, Vector, transpose};
use crate::threads;

/// The most slices, rows and columns of a brick.
pub(super) const SIDES: [usize; 3] = [128, 32, 32];
/// The zeros before and after each pillar.
pub(super) const PAD: usize = 2 * MAX_LANES;

/// Slices, rows and columns.
pub(super) type Block = [Range<usize>; 3];

/// The number of bricks in a volume.
pub(super) fn count(grid: Grid) -> usize {
    (0..3).map(|axis| grid.sides()[axis].div_ceil(SIDES[axis])).product()
}

/// The voxels of one of them.
pub(super) fn block(grid: Grid, mut index: usize) -> Block {
    let [columns, rows, slices] = [2, 1, 0].map(|axis| {
        let (len, unit) = (grid.sides()[axis], [MAX_LANES, 1, MAX_LANES][axis]);
        let count = len.div_ceil(SIDES[axis]);
        let own = index % count;
        index /= count;
        threads::share(len, unit, own, count)
    });
    [slices, rows, columns]
}

pub(super) struct Brick<'a> {
    /// The first voxel.
    origin: *mut f32,
    /// From one slice, row and column to the next.
    pub strides: [usize; 3],
    pub block: Block,
    grid: Grid,
    borrow: PhantomData<&'a mut [f32]>,
}

impl<'a> Brick<'a> {
    /// The values that any brick fits in.
    pub const LEN: usize = (SIDES[0] + PAD) * (SIDES[1] + 2) * (SIDES[2] + 2) + PAD;

    /// A brick of zeros.
    #[inline(always)]
    pub fn zeros(grid: Grid, block: Block, memory: &'a mut [f32]) -> Self {
        Self::over(grid, block, memory, None)
    }

    /// A brick with margins of zeros, in memory that last held one with these sides and sound margins.
    #[inline(always)]
    pub fn over(
        grid: Grid,
        block: Block,
        memory: &'a mut [f32],
        last_sides: Option<[usize; 3]>,
    ) -> Self {
        assert!((0..3).all(|axis| block[axis].end <= grid.sides()[axis]));
        let pillar = block[0].len().next_multiple_of(MAX_LANES) + PAD;
        let strides = [1, pillar * (block[2].len() + 2), pillar];
        let memory = &mut memory[..strides[1] * (block[1].len() + 2) + PAD];
        if last_sides != Some([block[0].len(), block[1].len(), block[2].len()]) {
            memory.fill(0.0);
        }
        let origin = memory.as_mut_ptr().wrapping_add(strides[1] + strides[2] + PAD);
        Self { origin, strides, block, grid, borrow: PhantomData }
    }

    /// Its numbers of slices, rows and columns.
    #[inline(always)]
    pub fn side(&self, axis: usize) -> usize {
        self.block[axis].len()
    }

    /// The voxel at this offset from its first. There is a margin of one voxel all round, and of
    /// [`PAD`] along z.
    #[inline(always)]
    pub fn at(&self, offset: isize) -> *mut f32 {
        self.origin.wrapping_offset(offset)
    }

    /// The same values seen in the brick and in the volume, for one row and some of its slices.
    #[inline(always)]
    fn row(&self, row: usize, first_slice: usize, volume: *mut f32) -> [Table; 2] {
        let (Grid { rows, columns, .. }, block) = (self.grid, &self.block);
        let own = self.origin.wrapping_add(row * self.strides[1] + first_slice - block[0].start);
        let voxel = (first_slice * rows + block[1].start + row) * columns + block[2].start;
        [
            Table(own, self.strides[2] as isize),
            Table(volume.wrapping_add(voxel), (rows * columns) as isize),
        ]
    }

    /// Fills some of its slices from the volume.
    #[inline(always)]
    pub fn load<V: Vector>(&mut self, volume: &[f32], slices: Range<usize>) {
        assert!(
            volume.len() == self.grid.pixels()
                && self.block[0].start <= slices.start
                && slices.end <= self.block[0].end
        );
        for first in slices.clone().step_by(MAX_LANES) {
            let count = MAX_LANES.min(slices.end - first);
            for row in 0..self.side(1) {
                let [own, theirs] = self.row(row, first, volume.as_ptr().cast_mut());
                // SAFETY: the block lies in the volume, which is only read.
                unsafe { turn::<V, false>(theirs, own, count, self.side(2)) };
            }
        }
    }

    /// Writes it into the volume, or adds it.
    ///
    /// # Safety
    /// The volume must be on its grid, and no other thread may touch its block there.
    #[inline(always)]
    pub unsafe fn store<V: Vector, const ADD: bool>(&self, volume: Shared) {
        for first in self.block[0].clone().step_by(4) {
            let count = 4.min(self.block[0].end - first);
            for row in 0..self.side(1) {
                let [own, theirs] = self.row(row, first, volume.at(0));
                unsafe { turn::<V, ADD>(own, theirs, self.side(2), count) };
            }
        }
    }
}

/// Contiguous lines of values: where the first starts, and how far it is to the next.
#[derive(Clone, Copy)]
pub(super) struct Table(pub *mut f32, pub isize);

impl Table {
    #[inline(always)]
    pub fn at(self, line: usize, place: usize) -> *mut f32 {
        self.0.wrapping_offset(line as isize * self.1 + place as isize)
    }
}

/// Writes or adds the transpose of a table with this many lines of `len` values.
///
/// # Safety
/// Both tables must be that large, and apart.
#[inline(always)]
pub(super) unsafe fn turn<V: Vector, const ADD: bool>(
    from: Table,
    to: Table,
    lines: usize,
    len: usize,
) {
    let (whole_lines, whole_len) = (lines - lines % V::LANES, len - len % 4);
    unsafe {
        for place in (0..whole_len).step_by(4) {
            for line in (0..whole_lines).step_by(V::LANES) {
                let mut block = [V::splat(0.0); 4];
                for (k, values) in block.iter_mut().enumerate() {
                    *values = V::load_quads(|quad| from.at(line + 4 * quad + k, place));
                }
                for (k, &values) in transpose(block).iter().enumerate() {
                    let to = to.at(place + k, line);
                    (if ADD { V::load(to).add(values) } else { values }).store(to);
                }
            }
        }
        for place in if whole_lines == lines { whole_len } else { 0 }..len {
            for line in if place < whole_len { whole_lines } else { 0 }..lines {
                let (to, value) = (to.at(place, line), *from.at(line, place));
                *to = if ADD { *to + value } else { value };
            }
        }
    }
}
