//! The sliders and choices that a lesson's front matter asks for, and their place in its address.

use std::sync::Arc;

use leptos::prelude::*;
use sinoptic::Result;
use sinoptic::experiment::Experiment;
use sinoptic::experiment::file::{Key, Value};

use crate::document::Document;
use crate::format::numeric;
use crate::lesson::Control;
use crate::shell::route::Route;
use crate::shell::{notice, route};
use crate::widgets::{self, Caption, Entry, Stops, maths};

/// One of a lesson's controls.
#[derive(Clone, Copy)]
pub struct Knob {
    control: &'static Control,
    document: Document,
    /// A slider's value, or the index of the chosen option.
    position: Signal<Option<f64>>,
    /// The position in the lesson as it is written.
    first: Option<f64>,
    chosen: RwSignal<usize>,
}

/// The knobs of a lesson, set as the address says. From then on the address follows them.
pub fn knobs(document: Document, controls: &'static [Control]) -> Vec<Knob> {
    let knobs: Vec<Knob> = controls.iter().map(|control| Knob::new(document, control)).collect();
    let name = |index: usize| format!("c{}", index + 1);
    let (route, kept) = (route::current(), StoredValue::new(knobs.clone()));
    let page = StoredValue::new(route.read_untracked().page.clone());
    let is_here = move || route.read_untracked().page == *page.read_value();
    let arrive = move |route: &Route| {
        let mut knobs: Vec<_> = kept.get_value().into_iter().enumerate().collect();
        // A choice may set a slider's key too, so choices go first.
        knobs.sort_by_key(|(_, knob)| knob.control.options.is_empty());
        let is_plain = knobs.iter().all(|&(index, _)| route.get(&name(index)).is_none());
        for (index, knob) in knobs {
            let given = route.get(&name(index)).and_then(|text| text.parse().ok());
            given
                .or(knob.first.filter(|_| is_plain))
                .into_iter()
                .for_each(|position| knob.turn(position));
        }
    };
    arrive(&route.read_untracked());
    route::once_settled(
        move || kept.read_value().iter().for_each(|knob| _ = knob.position.get()),
        move || {
            let (mut route, knobs) = (route.get(), kept.read_value());
            let is_turned = knobs.iter().any(|knob| knob.position.get() != knob.first);
            for (index, knob) in knobs.iter().enumerate() {
                route.remove(&name(index));
                if let Some(position) = knob.position.get().filter(|_| is_turned && !knob.is_idle())
                {
                    route.set(&name(index), position.to_string());
                }
            }
            if is_here() {
                route.record(false);
            }
        },
    );
    Effect::new(move |has_run: Option<()>| {
        let route = route.get();
        if has_run.is_some() && is_here() {
            untrack(|| arrive(&route));
        }
    });
    knobs
}

/// Makes a change, or else says why not.
pub fn change(document: Document, edit: impl FnOnce(&Experiment) -> Result<Experiment>) {
    let before = document.experiment.get_untracked();
    match edit(&before) {
        Ok(changed) => document.load(changed, Vec::new()),
        Err(error) => notice::error(error),
    }
}

impl Knob {
    fn new(document: Document, control: &'static Control) -> Self {
        let chosen = RwSignal::new(0);
        let position = Memo::new(move |_| match control.options.is_empty() {
            true => numeric(&document.experiment.read().get(&control.key)?),
            false => Some(chosen.get() as f64),
        });
        Self {
            control,
            document,
            position: position.into(),
            first: position.get_untracked(),
            chosen,
        }
    }

    fn turn(self, position: f64) {
        let Control { key, options, .. } = self.control;
        if self.position.get_untracked() == Some(position) {
            return;
        }
        if options.is_empty() {
            change(self.document, |now| now.with(key, Value::from(position)));
        } else if let Some(option) = options.get(position as usize) {
            change(self.document, |now| option.apply(now));
            self.chosen.set(position as usize);
        }
    }

    /// Whether a choice has left a slider's key without effect.
    fn is_idle(self) -> bool {
        Key::find(&self.control.key).is_ok_and(|key| !key.applies(&self.document.experiment.read()))
    }

    pub fn view(self) -> AnyView {
        if self.control.options.is_empty() { self.slider() } else { self.choice() }
    }

    fn slider(self) -> AnyView {
        let Control { label, help, key, from, to, .. } = self.control;
        let stops = if *from >= 0.0 && *to >= 10.0 * from {
            Stops::log(*from, *to)
        } else {
            Stops::linear(*from, *to)
        };
        let is_count =
            self.document.experiment.read_untracked().with(key, from + 1e-3 * (to - from)).is_err();
        let stops = Signal::stored(if is_count { stops.whole() } else { stops });
        // An emptied box returns to the lesson's own value.
        let set = move |typed: Option<f64>| self.turn(typed.or(self.first).unwrap_or(*from));
        let slider =
            widgets::slider(Caption::new(label, help), stops, self.position, Arc::new(set));
        view! { <div hidden=move || self.is_idle()>{slider}</div> }.into_any()
    }

    fn choice(self) -> AnyView {
        let Control { label, help, options, .. } = self.control;
        let entries =
            options.iter().map(|option| Entry::new(&option.label, &option.label)).collect();
        let chosen = Signal::derive(move || options[self.chosen.get()].label.clone());
        let set = move |name: String| {
            let index = options.iter().position(|option| option.label == name);
            self.turn(index.unwrap_or(0) as f64);
        };
        view! {
            <div class="options">
                <span aria-hidden="true">{label.as_str()}</span>
                {widgets::segments(label, entries, chosen, Arc::new(set))}
                <p class="help">{maths::prose(help)}</p>
            </div>
        }
        .into_any()
    }
}
