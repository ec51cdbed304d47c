//! The parameters that many algorithms share. Those of one part stand beside that part.

use std::fmt::Debug;
use std::panic::RefUnwindSafe;

use super::sampler::Sampling;
use crate::parameter::Parameter;
use crate::problem::Pattern;

/// A [`Parameter`] of any type, or a group of them such as [`SAMPLED`].
pub trait Parameters: Sync + Debug + RefUnwindSafe {
    /// Visits each, without its type.
    fn each(&self, visit: &mut dyn FnMut(Parameter));
}

impl<T: Debug> Parameters for Parameter<T> {
    fn each(&self, visit: &mut dyn FnMut(Parameter)) {
        visit(self.untyped());
    }
}

impl Parameters for &[&dyn Parameters] {
    fn each(&self, visit: &mut dyn FnMut(Parameter)) {
        self.iter().for_each(|parameters| parameters.each(visit));
    }
}

pub(super) fn list(parameters: &dyn Parameters) -> Vec<Parameter> {
    let mut list = Vec::new();
    parameters.each(&mut |parameter| list.push(parameter));
    list
}

pub(super) fn holds(parameters: &dyn Parameters, key: &str) -> bool {
    let mut found = false;
    parameters.each(&mut |parameter| found |= parameter.key == key);
    found
}

/// `subsets`, `sampling` and `partition`: the parameters of any method that reads subsets.
pub const SAMPLED: &[&dyn Parameters] = &[&SUBSETS, &SAMPLING, &PARTITION];
/// `step_scale` and `step`, which [`Setup::step`](super::Setup::step) reads.
pub const STEPPED: &[&dyn Parameters] = &[&STEP_SCALE, &STEP];

pub(crate) const SUBSETS: Parameter<usize> = Parameter::count("subsets", "Subsets", 1, 1 << 20)
    .described(
        "a quarter of the views, from 8 to 60",
        "How many parts the views are split into. One step reads one part.",
    );

pub(crate) const SAMPLING: Parameter<Sampling> = Parameter::choice("sampling", "Sampling")
    .described("uniform", "The order in which subsets are used.");

pub(crate) const PARTITION: Parameter<Pattern> = Parameter::choice("partition", "Partition")
    .described("staggered", "Which views go together in a subset.");

pub(crate) const STEP_SCALE: Parameter<f32> =
    Parameter::number("step_scale", "Step, relative", 1e-6, 1e3)
        .described("1", "The step as a multiple of the theory's.");

pub(crate) const STEP: Parameter<f32> = Parameter::number("step", "Step τ", 1e-30, 1e30)
    .described("the theory's", "The step itself, in place of the theory's. For ADMM, the penalty.");

pub(crate) const DUAL_STEP: Parameter<f32> =
    Parameter::number("dual_step", "Dual step σ", 1e-30, 1e30)
        .described("the largest that τ allows", "The step of the dual variable.");

/// `inner_loop`: the steps between full gradients.
pub const INNER_LOOP: Parameter<usize> = Parameter::count("inner_loop", "Inner loop", 1, 1 << 24).described("twice the subsets", "Steps between full gradients, for SVRG, SARAH and SPIDER. Loopless SVRG takes it as a mean.");

/// `prox_iterations`, which [`Setup::proximal`](super::Setup::proximal) reads.
pub const PROX_ITERATIONS: Parameter<usize> =
    Parameter::count("prox_iterations", "Prox iterations", 1, 10_000).described(
        "20; with subsets 2 to 5, or 10 for SPDHG",
        "Warm-started iterations of a prox that has no formula, such as TV's. Gradient methods take more if its error holds them back.",
    );

pub(crate) const INNER_ITERATIONS: Parameter<usize> =
    Parameter::count("inner_iterations", "Inner iterations", 1, 1000)
        .described("from 3 to 15, by algorithm", "Iterations spent on each subproblem.");

pub(crate) const PROBABILITY: Parameter<f32> =
    Parameter::number("probability", "Prox probability", 1e-4, 1.0)
        .described("0.2; 0.5 for RandProx", "The chance that a step calls the prox.");

pub(crate) const DISCREPANCY: Parameter<f32> =
    Parameter::number("discrepancy", "Discrepancy stop", 0.1, 100.0)
        .described("never", "Ends the run once the misfit falls to this multiple of the noise.");
