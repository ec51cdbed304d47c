//! Hands a method its parts: the terms of the template, built as the run's settings ask.

use std::cell::RefCell;

use super::Settings;
use super::parameter::{
    DUAL_STEP, PARTITION, PROX_ITERATIONS, Parameter, SAMPLING, STEP, STEP_SCALE, SUBSETS,
};
use super::sampler::{Sampler, Sampling, prime_factors};
use crate::Choice;
use crate::function::{Bounds, Prox, Regulariser, SmoothPrior};
use crate::operator::conjugate_gradient::ConjugateGradient;
use crate::problem::{
    BoundsTerm, Composite, DataTerm, Meter, Model, Partition, Pattern, PriorTerm, Proximal, Stack,
};
use crate::random::{Generator, Stream, generator};
use crate::vector::RunningSum;

pub(crate) struct Setup<'a> {
    pub model: &'a Model,
    pub settings: Settings,
    pub seed: u64,
    pub meter: Meter,
    /// x₀
    pub start: &'a [f32],
    /// The keys that the method has asked for. Any other that the user gave has no effect.
    pub asked: RefCell<Vec<&'static str>>,
}

/// The subsets of a run that does not say.
pub(super) fn default_subsets(views: usize) -> usize {
    (views / 4).clamp(views.min(8), 60)
}

/// 1/x. An operator that measures nothing has norm 0, and then any step will do.
pub(super) fn inverse(x: f64) -> f32 {
    if x > 0.0 { x.recip().min(1e30) as f32 } else { 1.0 }
}

impl<'a> Setup<'a> {
    pub fn new(
        model: &'a Model,
        settings: Settings,
        seed: u64,
        meter: &Meter,
        start: &'a [f32],
    ) -> Self {
        Self { model, settings, seed, meter: meter.clone(), start, asked: RefCell::default() }
    }

    fn ask(&self, parameter: &Parameter) -> &Settings {
        self.asked.borrow_mut().push(parameter.key);
        &self.settings
    }

    pub fn number(&self, parameter: &Parameter) -> Option<f32> {
        self.ask(parameter).number(parameter).map(|number| number as f32)
    }

    pub fn count(&self, parameter: &Parameter, default: usize) -> usize {
        self.ask(parameter).number(parameter).map_or(default, |count| count as usize)
    }

    pub fn flag(&self, parameter: &Parameter) -> bool {
        self.ask(parameter).flag(parameter)
    }

    pub fn choice<T: Choice>(&self, parameter: &Parameter, default: T) -> T {
        self.ask(parameter).choice(parameter).unwrap_or(default)
    }

    pub fn random(&self, stream: Stream) -> Generator {
        generator(self.seed, stream)
    }

    /// A buffer like x.
    pub fn zeros(&self) -> Vec<f32> {
        self.meter.zeros(self.start.len())
    }

    pub fn running_sum(&self) -> RunningSum {
        RunningSum(self.meter.zeros(self.start.len()))
    }

    /// A copy of x₀.
    pub fn x0(&self) -> Vec<f32> {
        self.keep(self.start.to_vec())
    }

    /// Counts a buffer toward the solver's memory.
    pub fn keep(&self, buffer: Vec<f32>) -> Vec<f32> {
        self.meter.count_bytes(size_of_val(&buffer[..]));
        buffer
    }

    /// τ: the user's, or the theory's times `step_scale`.
    pub fn step(&self, theory: f32) -> f32 {
        self.number(STEP).unwrap_or_else(|| theory * self.number(STEP_SCALE).unwrap_or(1.0))
    }

    /// σ: the user's, or the largest with στ‖A‖² ≤ `product`.
    pub fn dual_step(&self, tau: f32, norm: f64, product: f64) -> f32 {
        self.number(DUAL_STEP).unwrap_or_else(|| inverse(f64::from(tau) * norm * norm / product))
    }

    /// A step past the theory's limit is allowed, and flagged.
    pub fn flag_excess(&self, what: &str, times_the_limit: f64) {
        if times_the_limit > 1.001 {
            let times = format!("{times_the_limit:.2}");
            self.meter.note(format!(
                "{what} is {times} times the theory's limit, so the run may diverge."
            ));
        }
    }

    /// The whole data term.
    pub fn data(&self) -> DataTerm {
        self.model.data_term(&self.meter)
    }

    /// The data term in subsets.
    pub fn subsets(&self) -> Vec<DataTerm> {
        let count = self.count(SUBSETS, default_subsets(self.model.views()));
        let partition =
            Partition::new(count, self.choice(PARTITION, Pattern::Staggered), self.seed);
        self.model.data_terms(partition, &self.meter)
    }

    pub fn sampler(&self, n: usize, importance: impl Fn(usize) -> f64) -> Sampler {
        let sampling = self.choice(SAMPLING, Sampling::Uniform);
        if sampling == Sampling::HermanMeyer && prime_factors(n).len() == 1 {
            self.meter.note(format!("{n} is prime, so the Herman–Meyer order is plain cyclic."));
        }
        Sampler::new(sampling, n, self.random(Stream::Sampling), importance)
    }

    /// g = the regulariser and the bounds.
    pub fn prior_and_bounds(&self, default_iterations: usize) -> Proximal {
        self.prior_within(self.model.objective().bounds, default_iterations)
    }

    /// g = the regulariser, within other bounds than the problem's.
    pub fn prior_within(&self, bounds: Bounds, default_iterations: usize) -> Proximal {
        let prox = self.model.prox(bounds, self.count(PROX_ITERATIONS, default_iterations));
        Proximal::new(prox, &self.meter)
    }

    /// g = these bounds alone.
    pub fn clip_to(&self, bounds: Bounds) -> Proximal {
        Proximal::new(Prox::new(self.model.grid(), None, bounds, 1), &self.meter)
    }

    /// g = the bounds.
    pub fn bounds(&self) -> Proximal {
        self.clip_to(self.model.objective().bounds)
    }

    /// The regulariser as a part of h, if it is smooth.
    pub fn smooth_prior(&self) -> Option<SmoothPrior> {
        let prior = SmoothPrior::new(&self.model.objective().prior, self.model.grid())?;
        self.meter.count_bytes(prior.bytes());
        Some(prior)
    }

    /// The regulariser as a part of h, if it has no prox.
    pub fn prior_without_prox(&self) -> Option<SmoothPrior> {
        (self.model.objective().prior.active() == Regulariser::RelativeDifference)
            .then(|| self.smooth_prior())?
    }

    pub fn conjugate_gradient(&self) -> ConjugateGradient {
        self.meter.count_bytes(3 * size_of_val(self.start));
        ConjugateGradient::new(self.start.len())
    }

    /// The regulariser as f∘B, if there is one of that form.
    pub fn prior_term(&self) -> Option<Box<dyn Composite>> {
        Some(Box::new(PriorTerm { penalty: self.model.penalty()?, meter: self.meter.clone() }))
    }

    /// The bounds as f∘I, if there are any.
    pub fn bounds_term(&self) -> Option<Box<dyn Composite>> {
        let (bounds, pixels) = (self.model.objective().bounds, self.model.grid().values());
        (bounds != Bounds::NONE).then(|| Box::new(BoundsTerm { bounds, pixels }) as _)
    }

    /// f∘A from the data term, if given, and then the other terms, each scaled by `scale`.
    pub fn stack<const N: usize>(
        &self,
        data: Option<DataTerm>,
        scale: f32,
        others: [Option<Box<dyn Composite>>; N],
    ) -> Stack {
        let data = data.map(|data| (1.0, Box::new(data) as Box<dyn Composite>));
        let blocks = data.into_iter().chain(others.into_iter().flatten().map(|term| (scale, term)));
        Stack::new(blocks.collect(), self.start.len(), &self.meter)
    }
}
