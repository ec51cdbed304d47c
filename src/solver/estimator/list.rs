//! The estimators, by name.

use super::entry::{EstimatorEntry, WARM_START};
use super::saga::{SAG, SAGA};
use super::sarah::{SARAH, SPIDER};
use super::sarge::SARGE;
use super::sgd::{GROWING, SGD};
use super::svrg::{LSVRG, SVRG};
use crate::choice::Alternative;
use crate::kind::Kind;
use crate::parameter::{Parameter, Value};
use crate::registry::Registry;
use crate::solver::parameter::{Parameters, SAMPLED};
use crate::solver::settings::Settings;
use crate::solver::setup::Setup;

pub(crate) static ESTIMATORS: Registry<EstimatorEntry> =
    Registry::new(&[SGD, SAG, SAGA, SVRG, LSVRG, SARAH, SPIDER, SARGE, GROWING]);

/// The choice of no estimator.
pub(crate) const FULL: Alternative = Alternative {
    name: "full",
    label: "Full gradient",
    summary: "Reads all the data in every step.",
};

/// The catalogue adds the estimators to its alternatives.
pub(crate) const ESTIMATOR: Parameter =
    Parameter::new("estimator", "Estimator", Kind::Choice(&[FULL]))
        .described("full", "How the gradient is estimated from subsets.");

/// `estimator` and the keys of every estimator: the parameters of any method that takes a [`Gradient`](crate::solver::Gradient).
pub const ESTIMATED: &[&dyn Parameters] = &[&ESTIMATOR, &SAMPLED, &WARM_START, &OfEstimators];

#[derive(Debug)]
struct OfEstimators;

impl Parameters for OfEstimators {
    fn each(&self, visit: &mut dyn FnMut(Parameter)) {
        ESTIMATORS.all().iter().for_each(|entry| entry.takes.each(visit));
    }
}

/// `None` for the exact gradient.
pub(crate) fn estimator_of(settings: &Settings) -> Option<&'static EstimatorEntry> {
    let Value::Name(name) = settings.get(ESTIMATOR.key)? else { return None };
    ESTIMATORS.all().iter().find(|entry| entry.description.name == name)
}

impl Setup<'_> {
    pub(crate) fn estimator(&self) -> Option<&'static EstimatorEntry> {
        self.asked.borrow_mut().push(ESTIMATOR.key);
        estimator_of(&self.settings)
    }
}
