//! Where one of a lesson's sliders or choices stands.

use leptos::prelude::*;
use sinoptic::app::format::numeric;
use sinoptic::app::lesson::Control;
use sinoptic::experiment::file::{Key, Value};

use super::document::Document;

#[derive(Clone, Copy)]
pub struct LessonControl {
    pub spec: &'static Control,
    pub document: Document,
    /// A slider's value, or the index of the chosen option.
    pub value: Signal<Option<f64>>,
    /// The value in the lesson as it is written.
    pub initial: Option<f64>,
    pub chosen: RwSignal<usize>,
}

impl LessonControl {
    pub fn new(document: Document, spec: &'static Control) -> Self {
        let chosen = RwSignal::new(0);
        let value = Memo::new(move |_| match spec.options.is_empty() {
            true => numeric(&document.experiment.read().get(&spec.key)?),
            false => Some(chosen.get() as f64),
        });
        Self { spec, document, value: value.into(), initial: value.get_untracked(), chosen }
    }

    pub fn is_slider(self) -> bool {
        self.spec.options.is_empty()
    }

    pub fn set(self, value: f64) {
        if self.value.get_untracked() == Some(value) {
            return;
        }
        if self.is_slider() {
            self.document.edit(|now| now.with(&self.spec.key, Value::from(value)));
        } else if let Some(option) = self.spec.options.get(value as usize) {
            self.document.edit(|now| option.apply(now));
            self.chosen.set(value as usize);
        }
    }

    /// Whether a choice has left a slider's key without effect.
    pub fn is_unused(self) -> bool {
        Key::find(&self.spec.key).is_ok_and(|key| !key.applies(&self.document.experiment.read()))
    }
}
