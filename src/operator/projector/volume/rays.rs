//! Deals the bricks and the rays out to threads, and each view to its kernel.
#![allow(unsafe_code)]

use std::cell::RefCell;
use std::ops::Range;

use super::oblique;
use super::upright::Panel;
use super::view::{Kind, View};
use crate::array::Grid;
use crate::operator::brick::{self, Block, Brick, Table};
use crate::operator::geometry::Geometry;
use crate::operator::pose::{Point, overlap};
use crate::simd::{self, Buffer, Kernel, MAX_LANES, Shared, Vector};
use crate::threads;

thread_local!(static SCRATCH: RefCell<Buffer> = RefCell::default());

/// Each thread of a projection copies the bricks for itself, which this many views repay. With
/// fewer, threads take different detector rows, and so need different slices.
const VIEWS_PER_THREAD: usize = 16;

pub(in crate::operator::projector) struct VolumeRays {
    grid: Grid,
    voxel: Point,
    rows: usize,
    bins: usize,
    pub(super) views: Vec<View>,
}

impl VolumeRays {
    pub fn new(geometry: &Geometry) -> Self {
        let views = (0..geometry.views()).map(|view| View::new(geometry, view)).collect();
        let (grid, rows, bins) = (geometry.grid, geometry.detector_rows, geometry.bins);
        Self { grid, voxel: geometry.voxel(), rows, bins, views }
    }

    fn threads(&self, image: &[f32], data: &[f32]) -> usize {
        assert!(
            image.len() == self.grid.pixels()
                && data.len() == self.views.len() * self.rows * self.bins
        );
        threads::worth(image.len() as f64 + data.len() as f64 * self.grid.columns as f64)
    }

    pub fn project(&self, image: &[f32], data: &mut [f32]) {
        let (threads, views) = (self.threads(image, data), self.views.len());
        let bands = match views >= VIEWS_PER_THREAD * threads {
            true => 1,
            false => threads.min(self.rows.div_ceil(2 * MAX_LANES)),
        };
        let (groups, data) = ((threads / bands).min(views), Shared::new(data));
        threads::for_each(bands * groups, threads, &|task| {
            let rows = threads::share(self.rows, MAX_LANES, task % bands, bands);
            let views = (task / bands..views).step_by(groups);
            SCRATCH.with_borrow_mut(|scratch| {
                simd::run(Project { rays: self, views, rows, image, data, scratch });
            });
        });
    }

    pub fn backproject(&self, data: &[f32], image: &mut [f32]) {
        let (threads, image) = (self.threads(image, data), Shared::new(image));
        threads::for_each(brick::count(self.grid), threads, &|index| {
            let block = brick::block(self.grid, index);
            SCRATCH.with_borrow_mut(|scratch| {
                simd::run(Backproject { rays: self, block, data, image, scratch });
            });
        });
    }

    /// A view's rows, in the order of its pose.
    #[inline(always)]
    fn table(&self, index: usize, data: *mut f32) -> Table {
        let (first, bins) = (data.wrapping_add(index * self.rows * self.bins), self.bins as isize);
        match self.views[index].is_flipped {
            true => Table(first.wrapping_add((self.rows - 1) * self.bins), -bins),
            false => Table(first, bins),
        }
    }

    /// Some rows of the data, as a view's pose counts them.
    #[inline(always)]
    fn own_rows(&self, view: &View, rows: &Range<usize>) -> Range<usize> {
        if view.is_flipped { self.rows - rows.end..self.rows - rows.start } else { rows.clone() }
    }

    /// Memory for a brick, and a panel.
    #[inline(always)]
    fn lay_out<'a>(&self, scratch: &'a mut Buffer) -> (&'a mut [f32], Panel<'a>) {
        let memory = scratch.first(Brick::LEN + Panel::len(self.rows));
        let (brick, panel) = memory.split_at_mut(Brick::LEN);
        (brick, Panel::new(panel, self.rows, self.voxel))
    }
}

/// Some rows of some views, which no other task writes to.
struct Project<'a> {
    rays: &'a VolumeRays,
    views: std::iter::StepBy<Range<usize>>,
    rows: Range<usize>,
    image: &'a [f32],
    data: Shared<'a>,
    scratch: &'a mut Buffer,
}

impl Project<'_> {
    /// The slices of a block that these rays can reach.
    fn slices_needed(&self, block: &Block) -> Range<usize> {
        let [slices, rows, columns] = block.clone();
        let slab = |first: usize| first..slices.end.min(first + MAX_LANES);
        let is_needed = |&first: &usize| {
            self.views.clone().map(|index| &self.rays.views[index]).any(|view| {
                let [reached, bins] =
                    view.pose.shadow(&[slab(first), rows.clone(), columns.clone()]);
                !bins.is_empty()
                    && !overlap(&reached, &self.rays.own_rows(view, &self.rows)).is_empty()
            })
        };
        let mut slabs = slices.clone().step_by(MAX_LANES);
        let Some(first) = slabs.find(is_needed) else { return 0..0 };
        first..slab(slabs.rfind(is_needed).unwrap_or(first)).end
    }
}

impl Kernel for Project<'_> {
    type Output = ();

    #[inline(always)]
    fn run<V: Vector>(self) {
        let Self { rays, image, data, .. } = self;
        for index in self.views.clone() {
            let first = data.at((index * rays.rows + self.rows.start) * rays.bins);
            // SAFETY: these rows are in the data, and are this task's own.
            unsafe { first.write_bytes(0, self.rows.len() * rays.bins) };
        }
        let mut last_sides = None;
        for block in (0..brick::count(rays.grid)).map(|index| brick::block(rays.grid, index)) {
            let slices = self.slices_needed(&block);
            if slices.is_empty() {
                continue;
            }
            let (memory, mut panel) = rays.lay_out(self.scratch);
            let mut brick = Brick::over(rays.grid, block, memory, last_sides);
            last_sides = Some([brick.side(0), brick.side(1), brick.side(2)]);
            brick.load::<V>(image, slices);
            for index in self.views.clone() {
                let (view, table) = (&rays.views[index], rays.table(index, data.at(0)));
                let [rows, bins] = view.pose.shadow(&brick.block);
                let rays_of_view = [overlap(&rows, &rays.own_rows(view, &self.rows)), bins];
                // SAFETY: as above.
                unsafe {
                    match view.kind {
                        _ if rays_of_view[0].is_empty() => {}
                        Kind::Oblique => oblique::project::<V>(
                            &view.pose,
                            rays.voxel,
                            &brick,
                            rays_of_view,
                            table,
                        ),
                        _ => panel.project::<V>(view, &brick, rays_of_view, table),
                    }
                }
            }
        }
    }
}

/// One brick, which no other task writes to.
struct Backproject<'a> {
    rays: &'a VolumeRays,
    block: Block,
    data: &'a [f32],
    image: Shared<'a>,
    scratch: &'a mut Buffer,
}

impl Kernel for Backproject<'_> {
    type Output = ();

    #[inline(always)]
    fn run<V: Vector>(self) {
        let Self { rays, block, data, image, scratch } = self;
        let (memory, mut panel) = rays.lay_out(scratch);
        let brick = Brick::zeros(rays.grid, block, memory);
        for (index, view) in rays.views.iter().enumerate() {
            let (table, shadow) =
                (rays.table(index, data.as_ptr().cast_mut()), view.pose.shadow(&brick.block));
            // SAFETY: a shadow lies on the detector, and the data is only read.
            unsafe {
                match view.kind {
                    _ if shadow[0].is_empty() => {}
                    Kind::Oblique => {
                        oblique::backproject::<V>(&view.pose, rays.voxel, &brick, shadow, table)
                    }
                    _ => panel.backproject::<V>(view, &brick, shadow, table),
                }
            }
        }
        // SAFETY: the block is this task's own.
        unsafe { brick.store::<V, false>(image) };
    }
}
