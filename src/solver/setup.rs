//! Hands a method its parts: the terms of the template, built as the run's settings ask.

use std::cell::RefCell;

use super::parameter::{
    DUAL_STEP, PARTITION, PROX_ITERATIONS, SAMPLING, STEP, STEP_SCALE, SUBSETS,
};
use super::sampler::{Coin, Sampler, Sampling, prime_factors};
use super::settings::Settings;
use crate::array::{Array, Grid, RunningSum};
use crate::error::{Error, Result};
use crate::function::{Bounds, Regularisers, Term};
use crate::parameter::{FromValue, Parameter};
use crate::problem::{
    Composite, DataTerm, LinearMap, Meter, Model, Outer, Partition, Pattern, Proximal, inverse,
};
use crate::random::{Stream, generator};

/// What an algorithm is built from: the run's settings, its start, and the problem in whichever
/// parts the algorithm wants. Arrays and terms from here count toward the run's memory and passes.
///
/// | Template | Ask for |
/// |---|---|
/// | g(x) + h(x) | [`Self::gradient_and_prox`] |
/// | g(x) + Σ hᵢ(x), or Σ fᵢ(Aᵢx) + g(x) | [`Self::sampled`] or [`Self::subsets`], and [`Self::proximal`] |
/// | f(Ax) + g(x) | [`Self::data`] and [`Self::proximal`] |
/// | f(Ax) + g(x) + h(x) | [`Self::gradient_and_composite`] and [`Self::bounds`] |
pub struct Setup<'a> {
    pub(crate) model: &'a Model,
    pub(crate) settings: Settings,
    pub(crate) seed: u64,
    pub(crate) meter: Meter,
    /// x₀
    pub(crate) start: &'a Array,
    /// The keys that the method has asked for. Any other that the user gave has no effect.
    pub(crate) asked: RefCell<Vec<&'static str>>,
}

/// The subsets of a run that does not say.
pub(super) fn default_subsets(views: usize) -> usize {
    (views / 4).clamp(views.min(8), 60)
}

/// The iterations of a prox that follows a gradient step, by these subsets or by the whole.
///
/// Short steps move the prox's argument little, so its warm start needs fewer iterations.
/// What counts is then their number in a pass, and more than 120 gain next to nothing.
pub(super) fn iterations_after_gradient(subsets: Option<usize>) -> usize {
    subsets.map_or(20, |n| 120usize.div_ceil(n).clamp(2, 5))
}

/// The same in a primal–dual method.
pub(super) fn iterations_beside_dual(subsets: usize) -> usize {
    if subsets > 1 { 10 } else { 20 }
}

impl<'a> Setup<'a> {
    pub(crate) fn new(
        model: &'a Model,
        settings: Settings,
        seed: u64,
        meter: &Meter,
        start: &'a Array,
    ) -> Self {
        Self { model, settings, seed, meter: meter.clone(), start, asked: RefCell::default() }
    }

    /// The problem.
    pub fn model(&self) -> &'a Model {
        self.model
    }

    /// A parameter's value, if the run gives one and the algorithm's entry takes it.
    pub fn get<T: FromValue>(&self, parameter: Parameter<T>) -> Option<T> {
        self.asked.borrow_mut().push(parameter.key);
        self.settings.read(parameter)
    }

    /// Tells the user something about the run, once.
    pub fn note(&self, note: impl Into<String>) {
        self.meter.note(note);
    }

    /// x₀: the image, and after it any fields that a regulariser minimises over.
    pub fn x0(&self) -> Array {
        self.meter.copy(self.start)
    }

    /// Zeros in the shape of x.
    pub fn zeros(&self) -> Array {
        self.meter.filled(self.grid(), 0.0)
    }

    /// A sum of changes in the shape of x.
    pub fn running_sum(&self) -> RunningSum {
        RunningSum::zeros_like(&self.zeros())
    }

    pub(crate) fn grid(&self) -> Grid {
        self.start.grid()
    }

    /// τ: the run's `step`, or the theory's times `step_scale`.
    pub fn step(&self, theory: f32) -> f32 {
        self.get(STEP).unwrap_or_else(|| theory * self.get(STEP_SCALE).unwrap_or(1.0))
    }

    /// σ: the user's, or the largest with στ‖A‖² ≤ `product`.
    pub(crate) fn dual_step(&self, tau: f32, norm: f64, product: f64) -> f32 {
        self.get(DUAL_STEP).unwrap_or_else(|| inverse(f64::from(tau) * norm * norm / product))
    }

    /// A step past the theory's limit is allowed, and flagged.
    pub(crate) fn flag_excess(&self, what: &str, times_the_limit: f64) {
        if times_the_limit > 1.001 {
            let times = format!("{times_the_limit:.2}");
            self.note(format!(
                "{what} is {times} times the theory's limit, so the run may diverge."
            ));
        }
    }

    /// The whole data term.
    pub fn data(&self) -> DataTerm {
        self.model.data_term(&self.meter)
    }

    /// The data term in the run's `subsets`, by its `partition`.
    pub fn subsets(&self) -> Result<Vec<DataTerm>> {
        let count = self.get(SUBSETS).unwrap_or(default_subsets(self.model.views()));
        let pattern = self.get(PARTITION).unwrap_or(Pattern::Staggered);
        self.model.data_terms(Partition::new(count, pattern, self.seed), &self.meter)
    }

    /// Draws from 0 to n − 1 by the run's `sampling`. Only importance sampling asks for `importance`.
    pub fn sampler(&self, n: usize, importance: impl Fn(usize) -> Result<f64>) -> Result<Sampler> {
        let sampling = self.get(SAMPLING).unwrap_or(Sampling::Uniform);
        if n == 0 {
            return Err(Error::new(
                "the algorithm asked to draw from nothing",
                "Give it 1 or more",
            ));
        }
        if sampling == Sampling::HermanMeyer && prime_factors(n).len() == 1 {
            self.note(format!("{n} is prime, so the Herman–Meyer order is plain cyclic."));
        }
        Sampler::new(sampling, n, generator(self.seed, Stream::Sampling), importance)
    }

    /// A coin that follows the experiment's seed. Every one that a run asks for falls alike.
    pub fn coin(&self) -> Coin {
        Coin::new(generator(self.seed, Stream::Coin))
    }

    /// g = the regularisers and the bounds. A prox with no formula takes the run's `prox_iterations`,
    /// or this many. Refuses a regulariser that has no prox.
    pub fn proximal(&self, iterations: usize) -> Result<Proximal> {
        if !self.model.regularisers().all(|term| term.f.is_proximable()) {
            let cause = "the algorithm needs a regulariser with a prox";
            return Err(Error::new(cause, "Use another, or add `Need::Prox` to this one's entry"));
        }
        self.proximal_of(self.model.regularisers(), self.model.objective().bounds, iterations)
    }

    pub(crate) fn proximal_of(
        &self,
        terms: &Regularisers,
        bounds: Bounds,
        iterations: usize,
    ) -> Result<Proximal> {
        let iterations = self.get(PROX_ITERATIONS).unwrap_or(iterations);
        Ok(self.model.proximal(terms, bounds, &self.meter)?.iterating(iterations))
    }

    /// g = the bounds alone.
    pub fn bounds(&self) -> Proximal {
        self.within(self.model.objective().bounds)
    }

    pub(crate) fn within(&self, bounds: Bounds) -> Proximal {
        Proximal::clipping(bounds, self.grid(), &self.meter)
    }

    /// g = a data term, whose prox takes this many passes over it.
    pub(crate) fn data_prox(&self, data: &DataTerm, iterations: usize) -> Result<Proximal> {
        Ok(Proximal::of_data(data.composite(), self.grid(), &self.meter)?.iterating(iterations))
    }

    /// These regularisers as f∘B, if there are any.
    pub(crate) fn composite(&self, terms: &Regularisers) -> Option<Composite> {
        let parts =
            terms.0.iter().map(|term| (1.0, Composite::term(term, self.grid(), &self.meter)));
        (!terms.is_empty())
            .then(|| Composite::stack(parts, self.grid(), &self.meter).counting_prox())
    }

    /// The bounds as f∘I, if there are any.
    pub(crate) fn composite_bounds(&self) -> Option<Composite> {
        let bounds = self.model.objective().bounds;
        (bounds != Bounds::NONE)
            .then(|| Composite::term(&Term::new(bounds), self.grid(), &self.meter))
    }

    /// A and f of the data term, if given, and then of the other terms, each scaled by `scale`.
    pub(crate) fn stack<const N: usize>(
        &self,
        data: Option<&DataTerm>,
        scale: f32,
        others: [Option<Composite>; N],
    ) -> (LinearMap, Outer) {
        let others = others.into_iter().flatten().map(|term| (scale, term));
        let terms = data.map(|data| (1.0, data.composite())).into_iter().chain(others);
        let Composite { a, f } = Composite::stack(terms, self.grid(), &self.meter);
        (a, f)
    }
}

/// The page only describes the methods, and is a smaller download without their code.
pub(super) const SOLVES: bool =
    !cfg!(all(target_arch = "wasm32", feature = "lab", not(feature = "worker")));

pub(super) fn not_linked() -> Error {
    Error::new("this build only describes the algorithms", "Add the feature `worker`")
}
