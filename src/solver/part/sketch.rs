//! Random sketches S that shrink the data by a factor n, with SᵀS = I on average.

use rand::RngExt;
use rand::seq::SliceRandom;

use super::balance::largest_norm;
use crate::array::{Array, Expression, Grid};
use crate::choice::choice;
use crate::error::Result;
use crate::operator::norm::{Tolerance, probe, top_eigenvalue};
use crate::parameter::Parameter;
use crate::problem::DataTerm;
use crate::random::{Generator, Stream, generator};
use crate::solver::parameter::SUBSETS;
use crate::solver::setup::Setup;

choice! {
    /// The sketches, by name.
    pub(crate) enum Sketching as "sketch" {
        Subsample = "subsample", "Subsampling", "Keeps one subset of the views, and so saves passes.";
        Sparse = "sparse", "Sparse", "Adds up groups of entries with random signs. It mixes better, but needs the whole projection.";
    }
}

pub(crate) const SKETCH: Parameter<Sketching> = Parameter::choice("sketch", "Sketch")
    .described("subsample", "How the data is compressed, by the factor `subsets`.");

pub(crate) struct Sketch {
    /// The subsets to choose from, or the whole data term for a sparse sketch.
    terms: Vec<DataTerm>,
    chosen: usize,
    n: usize,
    /// For a sparse sketch, each entry with its sign. Runs of n form the groups.
    entries: Vec<(u32, f32)>,
    random: Generator,
}

impl Sketch {
    pub fn new(setup: &Setup) -> Result<Self> {
        let n = setup.get(SUBSETS).unwrap_or(1);
        let (terms, len) = match setup.get(SKETCH).unwrap_or(Sketching::Subsample) {
            Sketching::Subsample => (setup.subsets()?, 0),
            Sketching::Sparse => (vec![setup.data()], setup.model.operator().data_len()),
        };
        let entries: Vec<_> = (0..len as u32).map(|entry| (entry, 1.0)).collect();
        setup.meter.pool.count(size_of_val(&entries[..]));
        let random = generator(setup.seed, Stream::Sampling);
        let mut sketch = Self { terms, chosen: 0, n, entries, random };
        sketch.redraw();
        Ok(sketch)
    }

    pub fn redraw(&mut self) {
        self.chosen = self.random.random_range(0..self.terms.len() as u32) as usize;
        self.entries.shuffle(&mut self.random);
        self.entries
            .iter_mut()
            .for_each(|(_, sign)| *sign = if self.random.random() { 1.0 } else { -1.0 });
    }

    /// KᵀSᵀS(Kx + r − v)
    pub fn gradient(&self, x: &Array) -> Result<Array> {
        let h = &self.terms[self.chosen];
        h.a.adjoint(self.compress(h.residual(x)?))
    }

    /// KᵀSᵀSKd
    pub fn hessian(&self, d: impl Expression) -> Result<Array> {
        let k = &self.terms[self.chosen].a;
        k.adjoint(self.compress(k.forward(d)?))
    }

    /// ‖SK‖², with a margin for other draws of a sparse sketch.
    pub fn lipschitz(&self, grid: Grid) -> Result<f64> {
        if self.entries.is_empty() {
            return Ok(self.n as f64 * largest_norm(&self.terms)?.powi(2));
        }
        let (k, start) = (self.terms[0].a.uncounted(), (1.0 + probe(grid)).eval());
        let hessian = |x: &Array| k.adjoint(self.compress(k.forward(x)?));
        Ok(1.5 * top_eigenvalue(&start, Tolerance::COARSE, hessian)?)
    }

    /// SᵀSz
    fn compress(&self, mut z: Array) -> Array {
        if self.entries.is_empty() {
            z *= self.n as f32;
        }
        let values = z.values_mut();
        for group in self.entries.chunks(self.n) {
            let sum: f32 = group.iter().map(|&(entry, sign)| sign * values[entry as usize]).sum();
            group.iter().for_each(|&(entry, sign)| values[entry as usize] = sign * sum);
        }
        z
    }
}
