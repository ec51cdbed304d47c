//! What is known of a key, and when it applies.

use super::document::Experiment;
use crate::Kind;
use crate::parameter::Parameter;

/// One key of the experiment file, outside `[[run]]`. Reading, checking, writing, the page's
/// controls and the reference all derive from the list of them, [`Key::all`].
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Key {
    /// Its dotted name, such as `operator.views`.
    pub path: &'static str,
    /// Its title on a control.
    pub label: &'static str,
    /// What a number counts, or nothing.
    pub unit: &'static str,
    /// One line on what it does.
    pub help: &'static str,
    /// The values it takes.
    pub kind: Kind,
    /// The range that a slider should cover.
    pub slider: Option<(f64, f64)>,
    /// Whether few people need it.
    pub advanced: bool,
    applies: fn(&Experiment) -> bool,
    /// The parameter of a registered term that it sets.
    parameter: Option<&'static str>,
}

impl Key {
    pub(super) const fn new(
        path: &'static str,
        label: &'static str,
        kind: Kind,
        help: &'static str,
    ) -> Self {
        let (slider, parameter, applies) = (None, None, |_: &Experiment| true);
        Self { path, label, unit: "", help, kind, slider, advanced: false, applies, parameter }
    }

    pub(super) fn of_term(parameter: &Parameter<f32>) -> Self {
        let Parameter { key, label, kind, help, .. } = *parameter;
        Self {
            parameter: Some(key),
            ..Self::new(format!("objective.{key}").leak(), label, kind, help)
        }
    }

    /// The same key in an `[[objective.term]]`.
    pub(super) fn in_term(&self) -> Self {
        let path = self.path.replacen('.', ".term.", 1).leak();
        Self::new(path, self.label, self.kind, self.help).when(|_| false)
    }

    pub(super) const fn unit(self, unit: &'static str) -> Self {
        Self { unit, ..self }
    }

    pub(super) const fn slider(self, from: f64, to: f64) -> Self {
        Self { slider: Some((from, to)), ..self }
    }

    pub(super) const fn advanced(self) -> Self {
        Self { advanced: true, ..self }
    }

    pub(super) const fn when(self, applies: fn(&Experiment) -> bool) -> Self {
        Self { applies, ..self }
    }

    /// Whether it has any effect in this experiment.
    pub fn applies(&self, experiment: &Experiment) -> bool {
        (self.applies)(experiment)
            && self.parameter.is_none_or(|key| experiment.objective.takes(key))
    }
}
