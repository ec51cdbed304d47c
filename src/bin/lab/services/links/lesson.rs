//! Keeps a lesson's controls and the address in step: `c1` is the value of the first, and so on.

use leptos::prelude::*;

use super::address;
use crate::state::lesson_control::LessonControl;
use crate::state::route::Route;

/// Sets the controls as the address says. From then on each follows the other, for as long as the
/// calling component lives.
pub fn bind(route: ReadSignal<Route>, controls: Vec<LessonControl>) {
    read(&route.read_untracked(), &controls);
    let controls = StoredValue::new(controls);
    let page = StoredValue::new(route.read_untracked().page.clone());
    let is_here = move || route.read_untracked().page == *page.read_value();
    address::once_settled(
        move || controls.read_value().iter().for_each(|control| _ = control.value.get()),
        move || {
            if is_here() {
                let mut route = route.get();
                write(&mut route, &controls.read_value());
                address::record(&route, false);
            }
        },
    );
    Effect::new(move |has_run: Option<()>| {
        let route = route.get();
        if has_run.is_some() && is_here() {
            untrack(|| read(&route, &controls.read_value()));
        }
    });
}

fn parameter(index: usize) -> String {
    format!("c{}", index + 1)
}

fn read(route: &Route, controls: &[LessonControl]) {
    let is_plain = (0..controls.len()).all(|index| route.get(&parameter(index)).is_none());
    // A choice may set a slider's key too, so choices go first.
    let (sliders, choices): (Vec<_>, Vec<_>) =
        controls.iter().enumerate().partition(|(_, control)| control.is_slider());
    for (index, control) in choices.into_iter().chain(sliders) {
        let given = route.get(&parameter(index)).and_then(|text| text.parse().ok());
        if let Some(value) = given.or(control.initial.filter(|_| is_plain)) {
            control.set(value);
        }
    }
}

fn write(route: &mut Route, controls: &[LessonControl]) {
    let is_changed = controls.iter().any(|control| control.value.get() != control.initial);
    for (index, control) in controls.iter().enumerate() {
        route.remove(&parameter(index));
        if let Some(value) = control.value.get().filter(|_| is_changed && !control.is_unused()) {
            route.set(&parameter(index), value.to_string());
        }
    }
}
