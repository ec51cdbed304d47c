//! A catalogue entry: all that pickers, checks and the reference page know of an algorithm.

use super::estimator::Estimate;
use super::need::{self, Need};
use super::parameter::*;
use super::setup::default_subsets;
use super::{Settings, Setup, Solver, Value, catalogue};
use crate::choice::{canonical, choice};
use crate::problem::{Meter, Model, Outline};
use crate::{Error, Result};

choice! {
    /// The groups of the catalogue.
    pub enum Family as "family" {
        Automatic = "automatic", "Automatic", "Chooses a method and its parameters from the problem.";
        Gradient = "gradient", "Gradient and proximal", "Full gradients, with or without momentum.";
        Splitting = "splitting", "Primal–dual and splitting", "Each term of the objective gets a step of its own.";
        Stochastic = "stochastic", "Stochastic", "Each step reads one subset of the data.";
        VarianceReduced = "variance-reduced", "Variance-reduced", "Subsets with a memory, so that constant steps converge.";
        Accelerated = "accelerated", "Accelerated stochastic", "Variance reduction with momentum.";
        Randomised = "randomised", "Random prox and sketching", "Chance saves on the prox, or shrinks the data.";
        SecondOrder = "second-order", "Second order", "Curvature shapes each step.";
        Classical = "classical", "Classical baselines", "Direct inversion, and iterations that regularise by stopping early.";
        Emission = "emission", "Emission tomography", "Multiplicative steps for Poisson counts.";
    }
}

/// A value that an entry gives a parameter unless the run gives another.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Preset {
    Name(&'static Parameter, &'static str),
    Number(&'static Parameter, f64),
    /// This many subsets, or one for each view if there are fewer.
    Subsets(usize),
}

/// An algorithm of the [`catalogue`].
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Algorithm {
    /// Its spelling in the experiment file.
    pub name: &'static str,
    /// Its title.
    pub label: &'static str,
    /// Its group.
    pub family: Family,
    /// One line on what it does.
    pub summary: &'static str,
    /// Its update rule, as lines of LaTeX.
    pub rule: &'static [&'static str],
    /// When it converges.
    pub condition: &'static str,
    /// What it stores.
    pub memory: &'static str,
    /// Where it was published.
    pub source: &'static str,
    pub(crate) needs: &'static [Need],
    pub(crate) takes: &'static [&'static [&'static Parameter]],
    pub(crate) presets: &'static [Preset],
    pub(crate) build: fn(&Setup) -> Box<dyn Solver>,
}

impl PartialEq for Algorithm {
    fn eq(&self, other: &Self) -> bool {
        self.name == other.name
    }
}

impl Algorithm {
    /// Finds an algorithm by name, in any letter case.
    pub fn find(name: &str) -> Result<&'static Self> {
        let (wanted, names) = (canonical(name), catalogue().iter().map(|algorithm| algorithm.name));
        catalogue()
            .iter()
            .find(|algorithm| algorithm.name == wanted)
            .ok_or_else(|| Error::unknown("algorithm", name, names))
    }

    /// The parameters that it can take.
    pub fn parameters(&self) -> impl Iterator<Item = &'static Parameter> + use<> {
        let algorithm = *self;
        ALL.iter().filter(move |parameter| algorithm.takes(parameter))
    }

    fn takes(&self, parameter: &Parameter) -> bool {
        parameter.key == DISCREPANCY.key
            || self.takes.iter().copied().flatten().any(|taken| taken.key == parameter.key)
    }

    /// Whether a parameter matters under these settings: subsets do not, with the full gradient.
    pub fn uses(&self, parameter: &Parameter, settings: &Settings) -> bool {
        use Estimate::*;
        let estimator = self.resolve(settings, None).choice(ESTIMATOR).unwrap_or(Full);
        let among = |group: &[&Parameter]| group.iter().any(|member| member.key == parameter.key);
        self.takes(parameter)
            && match () {
                () if !self.takes(ESTIMATOR) || among(&[ESTIMATOR]) || !among(ESTIMATED) => true,
                () if among(&[STORAGE]) => matches!(estimator, Sag | Saga | Svrg | Lsvrg),
                () if among(&[INNER_LOOP]) => matches!(estimator, Svrg | Lsvrg | Sarah | Spider),
                () if among(&[GROWTH]) => estimator == Growing,
                () => estimator != Full,
            }
    }

    /// The settings that it takes, over its presets and its default number of subsets.
    pub fn resolve(&self, settings: &Settings, views: Option<usize>) -> Settings {
        let mut resolved = Settings::default();
        if let Some(views) = views.filter(|_| self.takes(SUBSETS)) {
            resolved.put(SUBSETS, default_subsets(views));
        }
        for preset in self.presets {
            match *preset {
                Preset::Name(parameter, name) => resolved.put(parameter, Value::Name(name.into())),
                Preset::Number(parameter, number) => resolved.put(parameter, number),
                Preset::Subsets(most) => resolved.put(SUBSETS, most.min(views.unwrap_or(1))),
            }
        }
        if settings.number(STEP_SCALE).is_some() {
            resolved.remove(STEP.key);
        }
        for parameter in self.parameters() {
            settings.get(parameter.key).inspect(|&value| resolved.put(parameter, value.clone()));
        }
        resolved
    }

    /// Refuses a problem that it cannot solve, with the reason and the algorithms that can.
    pub fn check(&self, outline: &Outline, settings: &Settings) -> Result<()> {
        if let Some(lack) = self.lacks(outline, settings) {
            let fit = catalogue()
                .iter()
                .filter(|other| other.lacks(outline, &Settings::default()).is_none());
            let names: Vec<_> = fit.map(|other| other.name).collect();
            let remedy = match names.is_empty() {
                true => {
                    "No algorithm fits this fidelity and regulariser together: change one of them"
                        .to_owned()
                }
                false => format!("These fit the problem: {}", names.join(", ")),
            };
            return Err(Error::new(lack, remedy));
        }
        let mut resolved = self.resolve(settings, outline.views);
        settings.number(SUBSETS).inspect(|&subsets| resolved.put(SUBSETS, subsets));
        need::check_settings(
            &resolved,
            outline,
            self.takes(ESTIMATOR) && self.takes(PRECONDITIONER) && self.takes(STEP_RULE),
        )
    }

    /// The first need that the problem does not meet.
    fn lacks(&self, outline: &Outline, settings: &Settings) -> Option<String> {
        let settings = self.resolve(settings, outline.views);
        let subsets = settings.number(SUBSETS).map_or(1, |subsets| subsets as usize);
        let own = self.needs.iter().find_map(|need| need.unmet(outline, subsets));
        own.map(|lack| format!("{} needs {lack}", self.label)).or_else(|| {
            need::of_settings(&settings).find_map(|(setting, need)| {
                need.unmet(outline, subsets)
                    .map(|lack| format!("{} with {setting} needs {lack}", self.label))
            })
        })
    }

    /// Builds the solver for a problem that has passed [`Self::check`].
    pub(crate) fn start(
        &self,
        model: &Model,
        settings: &Settings,
        seed: u64,
        meter: &Meter,
        x0: &[f32],
    ) -> Box<dyn Solver> {
        let setup = Setup::new(model, self.resolve(settings, Some(model.views())), seed, meter, x0);
        let solver = (self.build)(&setup);
        let asked = setup.asked.into_inner();
        for (key, _) in
            settings.iter().filter(|(key, _)| !asked.contains(key) && *key != DISCREPANCY.key)
        {
            meter.note(format!("`{key}` has no effect on this run."));
        }
        solver
    }
}
