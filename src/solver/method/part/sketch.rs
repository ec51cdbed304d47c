//! Random sketches S that shrink the data by a factor n, with SᵀS = I on average.

use rand::RngExt;
use rand::seq::SliceRandom;

use crate::operator::norm::{Tolerance, probe, top_eigenvalue};
use crate::random::Generator;
use crate::solver::method::prelude::*;

choice! {
    /// The sketches, by name.
    pub(crate) enum Sketching as "sketch" {
        Subsample = "subsample", "Subsampling", "Keeps one subset of the views, and so saves passes.";
        Sparse = "sparse", "Sparse", "Adds up groups of entries with random signs. It mixes better, but needs the whole projection.";
    }
}

pub(crate) struct Sketch {
    /// The subsets to choose from, or the whole data term for a sparse sketch.
    terms: Vec<DataTerm>,
    chosen: usize,
    n: usize,
    /// For a sparse sketch, each entry with its sign. Runs of n form the groups.
    entries: Vec<(u32, f32)>,
    random: Generator,
    room: Vec<f32>,
}

impl Sketch {
    pub fn new(setup: &Setup) -> Self {
        let n = setup.count(SUBSETS, 1);
        let (terms, entries) = match setup.choice(SKETCH, Sketching::Subsample) {
            Sketching::Subsample => (setup.subsets(), Vec::new()),
            Sketching::Sparse => (
                vec![setup.data()],
                (0..setup.data().len() as u32).map(|entry| (entry, 1.0)).collect(),
            ),
        };
        setup.meter.count_bytes(size_of_val(&entries[..]));
        let room = setup.meter.zeros(terms[0].len());
        let mut sketch =
            Self { terms, chosen: 0, n, entries, random: setup.random(Stream::Sampling), room };
        sketch.redraw();
        sketch
    }

    pub fn redraw(&mut self) {
        self.chosen = self.random.random_range(0..self.terms.len() as u32) as usize;
        self.entries.shuffle(&mut self.random);
        self.entries
            .iter_mut()
            .for_each(|(_, sign)| *sign = if self.random.random() { 1.0 } else { -1.0 });
    }

    /// out ← KᵀSᵀS(Kx + r − v), or KᵀSᵀSKx without the data.
    pub fn gradient(&mut self, x: &[f32], with_data: bool, out: &mut [f32]) {
        let term = &self.terms[self.chosen];
        let z = &mut self.room[..term.len()];
        term.project(x, z);
        if with_data {
            term.misfit.differentiate(z);
        }
        compress(&self.entries, self.n, z);
        term.backproject(z, out);
    }

    /// ‖SK‖², with a margin for other draws of a sparse sketch.
    pub fn lipschitz(&mut self, unknowns: usize) -> f64 {
        if self.entries.is_empty() {
            return self.n as f64
                * self.terms.iter().map(|term| term.norm().powi(2)).fold(0.0, f64::max);
        }
        let (term, z) = (&self.terms[0], &mut self.room);
        let mut x: Vec<f32> = probe(unknowns).iter().map(|noise| 1.0 + noise).collect();
        1.5 * top_eigenvalue(&mut x, Tolerance::COARSE, |x| {
            term.project_unmetered(x, z);
            compress(&self.entries, self.n, z);
            term.backproject_unmetered(z, x);
        })
    }
}

/// z ← SᵀSz
fn compress(entries: &[(u32, f32)], n: usize, z: &mut [f32]) {
    if entries.is_empty() {
        scale(z, n as f32);
    }
    for group in entries.chunks(n) {
        let sum: f32 = group.iter().map(|&(entry, sign)| sign * z[entry as usize]).sum();
        group.iter().for_each(|&(entry, sign)| z[entry as usize] = sign * sum);
    }
}
