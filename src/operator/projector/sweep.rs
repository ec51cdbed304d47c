//! Groups the rays by how they can be traced, and carries each group through the image.
//!
//! A half turn about the origin maps the pixel grid onto itself. If it also maps each ray onto
//! another, its *twin*, then a ray's weights in the top half of the image are its twin's weights in
//! the bottom half. The image is then *folded*: each cell holds a pixel and the opposite pixel, and
//! one trace through half of the lines serves both rays.

use std::cell::RefCell;
use std::collections::BTreeMap;
use std::ops::Range;
use std::sync::Arc;

use super::band::Band;
use super::geometry::{Beam, Geometry};
use super::trace;
use super::view::{Lines, Path, View};
use crate::operator::Grid;
use crate::simd::{self, Buffer, Kernel, Vector};

/// Folding only some of the views costs a second copy of the image, which fewer views do not repay.
const FEWEST_FOLDED_VIEWS: usize = 8;

thread_local!(static SCRATCH: RefCell<Buffer> = RefCell::default());

/// Neighbouring rays of one view.
struct Bundle {
    view: Arc<View>,
    bins: Range<usize>,
    /// The index of bin 0 in the data.
    data: usize,
    /// The index of bin 0's twin in the data, and how that changes from bin to bin: by 1 or −1.
    twin: (usize, isize),
}

impl Bundle {
    #[inline(always)]
    fn paths(&self) -> &[Path] {
        &self.view.paths[self.bins.clone()]
    }

    /// Where the values of its `k`th ray and of that ray's twin are in the data.
    #[inline(always)]
    fn data_indices(&self, k: usize) -> [usize; 2] {
        let bin = self.bins.start + k;
        [self.data + bin, self.twin.0.wrapping_add_signed(self.twin.1 * bin as isize)]
    }
}

/// All rays that step through the same lines of the same image, folded or not.
pub(super) struct Sweep {
    grid: Grid,
    lines: Lines,
    folded: bool,
    bundles: Vec<Bundle>,
}

impl Sweep {
    /// Puts each ray into one of at most four sweeps.
    pub fn plan(geometry: &Geometry, views: &[Arc<View>]) -> Vec<Self> {
        let twins = twins(geometry, views);
        let mut sweeps = Vec::new();
        for lines in [Lines::Rows, Lines::Columns] {
            for folded in [true, false] {
                let mut bundles = Vec::new();
                for (index, view) in
                    views.iter().enumerate().filter(|(index, _)| twins[*index].is_some() == folded)
                {
                    let (data, twin) = (index * geometry.bins, twins[index].unwrap_or_default());
                    bundles.extend(view.bins(lines).map(|bins| Bundle {
                        view: view.clone(),
                        bins,
                        data,
                        twin,
                    }));
                }
                if !bundles.is_empty() {
                    sweeps.push(Self { grid: geometry.grid, lines, folded, bundles });
                }
            }
        }
        sweeps
    }

    /// Adds the projection along these rays to `data`.
    pub fn project(&self, image: &[f32], data: &mut [f32]) {
        SCRATCH.with_borrow_mut(|scratch| match self.folded {
            true => simd::run(Project::<2> { sweep: self, scratch, image, data }),
            false => simd::run(Project::<1> { sweep: self, scratch, image, data }),
        });
    }

    /// Adds the backprojection along these rays to `image`.
    pub fn backproject(&self, data: &[f32], image: &mut [f32]) {
        SCRATCH.with_borrow_mut(|scratch| match self.folded {
            true => simd::run(Backproject::<2> { sweep: self, scratch, data, image }),
            false => simd::run(Backproject::<1> { sweep: self, scratch, data, image }),
        });
    }
}

/// [`Bundle::twin`] for each view that is to be folded.
fn twins(geometry: &Geometry, views: &[Arc<View>]) -> Vec<Option<(usize, isize)>> {
    let bins = geometry.bins;
    if geometry.beam == Beam::Parallel && geometry.offset == 0.0 {
        return (0..views.len()).map(|view| Some((view * bins + bins - 1, -1))).collect();
    }
    let mut twins = vec![None; views.len()];
    let mut single = BTreeMap::new();
    for (index, view) in views.iter().enumerate() {
        if let Some(other) = single.remove(&view.opposite_angle()) {
            (twins[index], twins[other]) = (Some((other * bins, 1)), Some((index * bins, 1)));
        } else {
            single.insert(view.angle, index);
        }
    }
    if twins.iter().flatten().count() < views.len().min(FEWEST_FOLDED_VIEWS) {
        twins.fill(None);
    }
    twins
}

struct Project<'a, const LAYERS: usize> {
    sweep: &'a Sweep,
    scratch: &'a mut Buffer,
    image: &'a [f32],
    data: &'a mut [f32],
}

impl<const LAYERS: usize> Kernel for Project<'_, LAYERS> {
    type Output = ();

    #[inline(always)]
    fn run<V: Vector>(self) {
        let Self { sweep, scratch, image, data } = self;
        let mut band = Band::<V, LAYERS>::new(sweep.grid, sweep.lines, scratch);
        while band.advance() {
            band.copy_from(image);
            let window = band.window();
            for bundle in &sweep.bundles {
                for (k, path) in bundle.paths().iter().enumerate() {
                    let Some(walk) = window.walk(path) else { continue };
                    let (sums, indices) = (trace::gather(walk), bundle.data_indices(k));
                    for layer in 0..LAYERS {
                        data[indices[layer]] += path.length * sums[layer];
                    }
                }
            }
        }
    }
}

struct Backproject<'a, const LAYERS: usize> {
    sweep: &'a Sweep,
    scratch: &'a mut Buffer,
    data: &'a [f32],
    image: &'a mut [f32],
}

impl<const LAYERS: usize> Kernel for Backproject<'_, LAYERS> {
    type Output = ();

    #[inline(always)]
    fn run<V: Vector>(self) {
        let Self { sweep, scratch, data, image } = self;
        let mut band = Band::<V, LAYERS>::new(sweep.grid, sweep.lines, scratch);
        while band.advance() {
            band.clear();
            let window = band.window();
            for bundle in &sweep.bundles {
                let paths = bundle.paths();
                for turn in 0..paths.len().next_multiple_of(4) {
                    // Neighbours share cells, and a load that overlaps a recent store stalls.
                    let k = turn & !3 | [1, 3, 0, 2][turn & 3];
                    let Some(path) = paths.get(k) else { continue };
                    let Some(walk) = window.walk(path) else { continue };
                    let indices = bundle.data_indices(k);
                    trace::scatter(
                        walk,
                        [path.length * data[indices[0]], path.length * data[indices[LAYERS - 1]]],
                    );
                }
            }
            band.add_to(image);
        }
    }
}
