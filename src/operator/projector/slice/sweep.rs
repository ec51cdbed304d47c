//! Groups the rays by the copy of the image that they cross, and carries each group through it.

#![allow(unsafe_code)]

use std::cell::Cell;
use std::ops::Range;
use std::sync::Arc;

use super::band::{Band, Shape};
use super::layers::Layers;
use super::symmetry::{self, Twin};
use super::trace;
use super::view::{Lines, View};
use crate::array::Grid;
use crate::operator::geometry::Geometry;
use crate::operator::projector::path::Path;
use crate::simd::{self, Buffer, Kernel, Shared, Vector};
use crate::threads;

thread_local!(static SCRATCH: Cell<Buffer> = Cell::default());

/// Lends this thread's memory. While it waits for others, it may start work that wants some too.
fn with_scratch(len: usize, work: impl FnOnce(&mut [f32])) {
    let mut scratch = SCRATCH.take();
    work(scratch.first(len));
    SCRATCH.set(scratch);
}

/// Neighbouring rays of one view.
struct Bundle {
    view: Arc<View>,
    bins: Range<usize>,
    /// For each layer that serves a view, the first ray's index in the data, and 1 or −1 to reach the next ray's.
    data: [Option<(usize, isize)>; 4],
    /// The first of the views that it writes to. Bundles that share a view share this.
    orbit: usize,
}

impl Bundle {
    fn new(view: &Arc<View>, bins: Range<usize>, twins: &[Option<Twin>]) -> Self {
        let count = view.paths.len();
        let data = std::array::from_fn(|layer| match (*twins.get(layer)?)? {
            Twin { view, reversed: false } => Some((view * count + bins.start, 1)),
            Twin { view, reversed: true } => Some(((view + 1) * count - 1 - bins.start, -1)),
        });
        let orbit = twins.iter().flatten().map(|twin| twin.view).min().unwrap_or(0);
        Self { view: view.clone(), bins, data, orbit }
    }

    #[inline(always)]
    fn paths(&self) -> &[Path] {
        &self.view.paths[self.bins.clone()]
    }

    #[inline(always)]
    fn data_index(&self, ray: usize, layer: usize) -> Option<usize> {
        self.data[layer].map(|(first, step)| first.wrapping_add_signed(step * ray as isize))
    }
}

/// All rays that step through the same lines of the same layers.
pub(super) struct Sweep {
    grid: Grid,
    lines: Lines,
    layers: Layers,
    bundles: Vec<Bundle>,
}

impl Sweep {
    /// The sweeps that between them serve every ray once.
    pub fn plan(geometry: &Geometry, views: &[Arc<View>]) -> Vec<Self> {
        use Lines::{Columns, Rows};
        let plan = symmetry::plan(geometry, views);
        let sweep = |(lines, layers)| {
            let mut bundles = Vec::new();
            for (view, traced) in views.iter().zip(&plan) {
                let Some(traced) = traced.as_ref().filter(|it| it.layers == layers) else {
                    continue;
                };
                bundles.extend(view.bins(lines).map(|bins| Bundle::new(view, bins, &traced.twins)));
            }
            (!bundles.is_empty()).then_some(Self { grid: geometry.grid, lines, layers, bundles })
        };
        let fewer =
            [Layers::HalfTurns, Layers::One].into_iter().flat_map(|it| [(Rows, it), (Columns, it)]);
        Layers::FOUR
            .map(|layers| (Rows, layers))
            .into_iter()
            .chain(fewer)
            .filter_map(sweep)
            .collect()
    }

    fn shape(&self) -> Shape {
        Shape::new(self.grid, self.lines, self.layers)
    }

    /// Each thread copies the whole image, which takes as long as a few views.
    fn threads(&self) -> usize {
        let steps = self.bundles.len() as f64 * self.grid.pixels() as f64;
        threads::worth(steps / 8.0).min(self.bundles.len().div_ceil(self.layers.count()))
    }

    /// Adds the projection along these rays to `data`. Threads take different orbits.
    pub fn project(&self, image: &[f32], data: &mut [f32]) {
        let (threads, data) = (self.threads(), Shared::new(data));
        threads::for_each(threads, threads, &|index| {
            let (sweep, share) = (self, (index, threads));
            with_scratch(self.shape().len(), |memory| match self.layers.count() {
                1 => simd::run(Project::<1> { sweep, share, memory, image, data }),
                2 => simd::run(Project::<2> { sweep, share, memory, image, data }),
                _ => simd::run(Project::<4> { sweep, share, memory, image, data }),
            });
        });
    }

    /// Adds the backprojection along these rays to `image`. Threads fill different bands, which are
    /// then added in their order, since turned layers overlap.
    pub fn backproject(&self, data: &[f32], image: &mut [f32]) {
        let (len, positions) = (self.shape().len(), self.shape().positions);
        let at_once = self.threads().min(positions);
        with_scratch(at_once * len, |memory| {
            for first in (0..positions).step_by(at_once) {
                let memory = &mut memory[..at_once.min(positions - first) * len];
                threads::for_chunks(memory, len, &|start, memory| {
                    self.work_on(first + start / len, memory, Stage::Fill(data));
                });
                for (position, memory) in (first..).zip(memory.chunks_exact_mut(len)) {
                    self.work_on(position, memory, Stage::AddTo(image));
                }
            }
        });
    }

    fn work_on(&self, position: usize, memory: &mut [f32], stage: Stage) {
        match self.layers.count() {
            1 => simd::run(Backproject::<1> { sweep: self, position, memory, stage }),
            2 => simd::run(Backproject::<2> { sweep: self, position, memory, stage }),
            _ => simd::run(Backproject::<4> { sweep: self, position, memory, stage }),
        }
    }
}

struct Project<'a, const LAYERS: usize> {
    sweep: &'a Sweep,
    /// It takes the orbits that leave the first as a remainder of the second.
    share: (usize, usize),
    memory: &'a mut [f32],
    image: &'a [f32],
    data: Shared<'a>,
}

impl<const LAYERS: usize> Kernel for Project<'_, LAYERS> {
    type Output = ();

    #[inline(always)]
    fn run<V: Vector>(self) {
        let Self { sweep, share, memory, image, data } = self;
        let mut band = Band::<V, LAYERS>::new(sweep.grid, sweep.lines, sweep.layers, memory);
        while band.advance() {
            band.copy_from(image);
            let window = band.window();
            for bundle in sweep.bundles.iter().filter(|bundle| bundle.orbit % share.1 == share.0) {
                for (ray, path) in bundle.paths().iter().enumerate() {
                    // SAFETY: a sweep's paths were made for its grid and its lines.
                    let Some(walk) = (unsafe { window.walk(path) }) else { continue };
                    for (layer, &sum) in trace::gather(walk).iter().enumerate() {
                        let Some(index) = bundle.data_index(ray, layer) else { continue };
                        // SAFETY: the projector has checked the data's length, and the orbit is this thread's.
                        unsafe { *data.at(index) += path.length * sum };
                    }
                }
            }
        }
    }
}

enum Stage<'a> {
    /// From the data.
    Fill(&'a [f32]),
    /// The image.
    AddTo(&'a mut [f32]),
}

struct Backproject<'a, 'b, const LAYERS: usize> {
    sweep: &'a Sweep,
    position: usize,
    memory: &'a mut [f32],
    stage: Stage<'b>,
}

impl<const LAYERS: usize> Kernel for Backproject<'_, '_, LAYERS> {
    type Output = ();

    #[inline(always)]
    fn run<V: Vector>(self) {
        let Self { sweep, position, memory, stage } = self;
        let mut band = Band::<V, LAYERS>::new(sweep.grid, sweep.lines, sweep.layers, memory);
        band.skip(position);
        band.advance();
        let data = match stage {
            Stage::Fill(data) => data,
            Stage::AddTo(image) => return band.add_to(image),
        };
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
                    *value = bundle
                        .data_index(ray, layer)
                        .map_or(0.0, |index| path.length * data[index]);
                }
                trace::scatter(walk, values);
            }
        }
    }
}
