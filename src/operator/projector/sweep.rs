//! Groups the rays by the copy of the image that they cross, and carries each group through it.

#![allow(unsafe_code)]

use std::cell::RefCell;
use std::ops::Range;
use std::sync::Arc;

use super::band::Band;
use super::symmetry::{self, Twin};
use super::trace;
use super::view::{Lines, Path, View};
use crate::array::Grid;
use crate::operator::geometry::Geometry;
use crate::simd::{self, Buffer, Kernel, Vector};

thread_local!(static SCRATCH: RefCell<Buffer> = RefCell::default());

/// Neighbouring rays of one view.
struct Bundle {
    view: Arc<View>,
    bins: Range<usize>,
    /// For each layer, the first ray's index in the data, and 1 or −1 to reach the next ray's.
    data: [(usize, isize); 4],
}

impl Bundle {
    fn new(view: &Arc<View>, bins: Range<usize>, twins: &[Twin]) -> Self {
        let count = view.paths.len();
        let data = std::array::from_fn(|layer| match twins[layer % twins.len()] {
            Twin { view, reversed: false } => (view * count + bins.start, 1),
            Twin { view, reversed: true } => ((view + 1) * count - 1 - bins.start, -1),
        });
        Self { view: view.clone(), bins, data }
    }

    #[inline(always)]
    fn paths(&self) -> &[Path] {
        &self.view.paths[self.bins.clone()]
    }

    #[inline(always)]
    fn data_index(&self, ray: usize, layer: usize) -> usize {
        let (first, step) = self.data[layer];
        first.wrapping_add_signed(step * ray as isize)
    }
}

/// All rays that step through the same lines of the same layers.
pub(super) struct Sweep {
    grid: Grid,
    lines: Lines,
    layers: usize,
    bundles: Vec<Bundle>,
}

impl Sweep {
    /// The sweeps that between them serve every ray once.
    pub fn plan(geometry: &Geometry, views: &[Arc<View>]) -> Vec<Self> {
        use Lines::{Columns, Rows};
        let twins = symmetry::twins(geometry, views);
        let sweep = |(lines, layers)| {
            let mut bundles = Vec::new();
            for (view, twins) in views.iter().zip(&twins).filter(|(_, twins)| twins.len() == layers)
            {
                bundles.extend(view.bins(lines).map(|bins| Bundle::new(view, bins, twins)));
            }
            (!bundles.is_empty()).then_some(Self { grid: geometry.grid, lines, layers, bundles })
        };
        [(Rows, 4), (Rows, 2), (Columns, 2), (Rows, 1), (Columns, 1)]
            .into_iter()
            .filter_map(sweep)
            .collect()
    }

    /// Adds the projection along these rays to `data`.
    pub fn project(&self, image: &[f32], data: &mut [f32]) {
        SCRATCH.with_borrow_mut(|scratch| match self.layers {
            1 => simd::run(Project::<1> { sweep: self, scratch, image, data }),
            2 => simd::run(Project::<2> { sweep: self, scratch, image, data }),
            _ => simd::run(Project::<4> { sweep: self, scratch, image, data }),
        });
    }

    /// Adds the backprojection along these rays to `image`.
    pub fn backproject(&self, data: &[f32], image: &mut [f32]) {
        SCRATCH.with_borrow_mut(|scratch| match self.layers {
            1 => simd::run(Backproject::<1> { sweep: self, scratch, data, image }),
            2 => simd::run(Backproject::<2> { sweep: self, scratch, data, image }),
            _ => simd::run(Backproject::<4> { sweep: self, scratch, data, image }),
        });
    }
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
                for (ray, path) in bundle.paths().iter().enumerate() {
                    // SAFETY: a sweep's paths were made for its grid and its lines.
                    let Some(walk) = (unsafe { window.walk(path) }) else { continue };
                    for (layer, &sum) in trace::gather(walk).iter().enumerate() {
                        data[bundle.data_index(ray, layer)] += path.length * sum;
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
                    let ray = turn & !3 | [1, 3, 0, 2][turn & 3];
                    let Some(path) = paths.get(ray) else { continue };
                    // SAFETY: a sweep's paths were made for its grid and its lines.
                    let Some(walk) = (unsafe { window.walk(path) }) else { continue };
                    let mut values = [0.0; LAYERS];
                    for (layer, value) in values.iter_mut().enumerate() {
                        *value = path.length * data[bundle.data_index(ray, layer)];
                    }
                    trace::scatter(walk, values);
                }
            }
            band.add_to(image);
        }
    }
}
