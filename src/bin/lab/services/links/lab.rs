//! Keeps the Lab and the address in step.

use leptos::prelude::*;

use super::{address, experiment, pins, view};
use crate::state::examples::opening_example;
use crate::state::lab::Lab;
use crate::state::mode::Mode;
use crate::state::notices;
use crate::state::route::Route;

/// The Lab's whole state, to be shown in this mode.
pub fn route(lab: Lab, mode: &Mode) -> Route {
    let mut route = experiment::route(&lab.document.experiment.read(), &lab.document.files.read());
    view::write(&mut route, lab.settings, lab.speed.get());
    pins::write(&mut route, lab.settings);
    mode.write(&mut route);
    route
}

fn present_route(lab: Lab) -> Route {
    untrack(|| route(lab, &lab.mode.get()))
}

/// Goes to the Lab's tab, if another is open.
pub fn show(lab: Lab) {
    if !lab.is_open() {
        address::visit(&present_route(lab));
    }
}

/// Loads each link to the Lab that the user arrives at.
pub fn follow_address(lab: Lab) {
    Effect::new(move || {
        let route = lab.route.get();
        if lab.is_open() {
            untrack(|| load(lab, &route));
        }
        lab.recorded.set(present_route(lab));
    });
}

fn load(lab: Lab, route: &Route) {
    match experiment::read(route) {
        // Back from another tab, to an experiment that is still here.
        _ if experiment::is_too_large(route) && experiment::is_too_large(&present_route(lab)) => {}
        Ok(Some((experiment, files))) => lab.document.load(experiment, files),
        Ok(None) => lab.document.load(opening_example(), Vec::new()),
        Err(error) => notices::error(error.at("This link cannot be opened")),
    }
    lab.speed.set(view::read(route, lab.settings));
    pins::read(route, lab.settings);
}

/// For as long as the calling component lives. Only a change of the experiment is a step for Back.
pub fn keep_address_current(lab: Lab) {
    let track = move || {
        lab.document.experiment.track();
        lab.document.files.track();
        lab.mode.track();
        lab.settings.pins.track();
        view::write(&mut Route::default(), lab.settings, lab.speed.get());
    };
    address::once_settled(track, move || {
        let (route, before) = (present_route(lab), lab.recorded.get());
        if route != before {
            address::record(&route, route.get("e") != before.get("e"));
            lab.recorded.set(route);
        }
    });
}
