//! The backprojection of filtered views into a volume, a few views and a brick at a time.
#![allow(unsafe_code)]

use super::ramp::Ramp;
use crate::operator::brick::{self, Block, Brick, PAD, SIDES};
use crate::operator::geometry::Geometry;
use crate::operator::resample::{Points, gather, pack, usable_lanes};
use crate::operator::scratch;
use crate::simd::{self, Kernel, MAX_LANES, Shared, Vector};
use crate::threads;

/// Views are filtered until they hold about this many values, so that the data is never held twice.
const BATCH: usize = 1 << 21;
/// Each batch sweeps the whole volume, which fewer views would not repay.
const FEWEST_VIEWS: usize = 4;

/// `directions` has each view's sine and cosine. The first and the last row are each repeated `more_rows` times.
pub(super) fn reconstruct(
    geometry: &Geometry,
    ramp: &Ramp,
    directions: &[(f64, f64)],
    more_rows: usize,
    data: &[f32],
    volume: &mut [f32],
) {
    let (grid, per_view) = (geometry.grid, geometry.detector_rows * geometry.bins);
    assert!(
        volume.len() == grid.pixels() && data.len() == geometry.views() * per_view,
        "wrong array sizes"
    );
    let rows = geometry.detector_rows + 2 * more_rows;
    let stride = rows + PAD;
    let view_len = ramp.width() * stride + PAD;
    let batch = (BATCH / view_len).max(FEWEST_VIEWS).min(geometry.views());
    let mut filtered = vec![0.0; batch * view_len];
    volume.fill(0.0);
    let (threads, volume) = (threads::worth((batch * view_len) as f64), Shared::new(volume));
    for (first, directions) in (0..).step_by(batch).zip(directions.chunks(batch)) {
        let filtered = &mut filtered[..directions.len() * view_len];
        threads::for_chunks(filtered, view_len, &|start, out| {
            let view = first + start / view_len;
            let put =
                |row: usize, bin: usize, value| out[PAD + bin * stride + more_rows + row] = value;
            ramp.apply(view, &data[view * per_view..][..per_view], &mut ramp.line(), put);
            for column in out[PAD..].chunks_exact_mut(stride) {
                let (first, last) = (column[more_rows], column[rows - more_rows - 1]);
                column[..more_rows].fill(first);
                column[rows - more_rows..rows].fill(last);
            }
        });
        let views = Views { geometry, ramp, directions, rows, filtered, stride };
        threads::for_each(brick::count(grid), threads, &|index| {
            let block = brick::block(grid, index);
            scratch::real(Brick::LEN, |memory| {
                simd::run(Backproject { views: &views, block, memory, volume })
            });
        });
    }
}

struct Views<'a> {
    geometry: &'a Geometry,
    ramp: &'a Ramp<'a>,
    directions: &'a [(f64, f64)],
    /// With those that are repeated.
    rows: usize,
    /// View by view and bin by bin, the rows, with [`PAD`] zeros before and after.
    filtered: &'a [f32],
    /// From one bin to the next.
    stride: usize,
}

struct Backproject<'a> {
    views: &'a Views<'a>,
    block: Block,
    memory: &'a mut [f32],
    volume: Shared<'a>,
}

impl Kernel for Backproject<'_> {
    type Output = ();

    #[inline(always)]
    fn run<V: Vector>(self) {
        let Self { views, block, memory, volume } = self;
        let Views { geometry, ramp, directions, rows, filtered, stride } = *views;
        let (brick, grid) = (Brick::zeros(geometry.grid, block, memory), geometry.grid);
        // Lengths are in bins at the axis, and heights in detector rows there.
        let (pitch, middle) = (geometry.pitch_at_axis(), |count: usize| (count as f64 - 1.0) / 2.0);
        let (pixel, divergence) = (geometry.pixel / pitch, geometry.divergence() * pitch);
        let (slice_pitch, radius) = (geometry.slice_pitch_in_rows(), geometry.field_radius());
        let lowest = (brick.block[0].start as f64 - middle(grid.slices)) * slice_pitch;
        let level = middle(rows) + geometry.row_offset;
        let (axis, last) = (ramp.axis(), (ramp.width() - 2) as f64);
        let mut sums = [0.0; SIDES[0] * MAX_LANES];
        for (row, column) in
            (0..brick.side(1)).flat_map(|row| (0..brick.side(2)).map(move |column| (row, column)))
        {
            let x = ((brick.block[2].start + column) as f64 - middle(grid.columns)) * pixel;
            let y = (middle(grid.rows) - (brick.block[1].start + row) as f64) * pixel;
            let from_axis = (x * x + y * y).sqrt();
            if from_axis > radius {
                continue;
            }
            let used = usable_lanes::<V>(slice_pitch / (1.0 - from_axis * divergence));
            let sums = &mut sums[..brick.side(0).div_ceil(used) * V::LANES];
            sums.fill(0.0);
            for (view, &(sin, cos)) in
                filtered.chunks_exact(filtered.len() / directions.len()).zip(directions)
            {
                let magnification = (1.0 + (y * cos - x * sin) * divergence).recip();
                let position = (axis + (x * cos + y * sin) * magnification).clamp(0.0, last);
                let (bin, weight) = (position as u32, (magnification * magnification) as f32);
                let share = weight * (position - f64::from(bin)) as f32;
                let near = view.as_ptr().cast_mut().wrapping_add(PAD + bin as usize * stride);
                let points =
                    Points::new(level + lowest * magnification, slice_pitch * magnification);
                let columns = [near, near.wrapping_add(stride)];
                // SAFETY: `bin` and the next are in the view, which is only read.
                unsafe { gather::<V>(columns, [weight - share, share], rows, points, used, sums) };
            }
            let pillar = brick.at((row * brick.strides[1] + column * brick.strides[2]) as isize);
            // SAFETY: the last group ends within the pillar's margin.
            unsafe { pack::<V>(sums, used, pillar) };
        }
        // SAFETY: the block is this task's own.
        unsafe { brick.store::<V, true>(volume) };
    }
}
