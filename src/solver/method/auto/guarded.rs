//! A bold method with no guarantee, and a safe one that takes over if the objective rises.

use crate::problem::{Meter, Model};
use crate::solver::Settings;
use crate::solver::method::prelude::*;

/// Passes between looks at the objective. Each look costs half a pass.
const INTERVAL: f64 = 6.0;

pub(super) struct Guarded {
    solver: Box<dyn Solver>,
    /// Until it has taken over.
    fallback: Option<Algorithm>,
    model: Model,
    meter: Meter,
    h: Gradient<Full>,
    next_look: f64,
    best: f64,
    best_x: Vec<f32>,
}

impl Guarded {
    /// For a smooth objective.
    pub fn new(setup: &Setup, bold: Algorithm, fallback: Algorithm) -> Self {
        Self {
            solver: setup.meter.quietly(|| {
                bold.start(setup.model, &Settings::default(), setup.seed, &setup.meter, setup.start)
            }),
            fallback: Some(fallback),
            model: setup.model.clone(),
            meter: setup.meter.clone(),
            h: Gradient::exact(setup, setup.smooth_prior()),
            // Its first steps are long on purpose, and the objective may rise for a while.
            next_look: INTERVAL,
            best: f64::INFINITY,
            best_x: setup.x0(),
        }
    }
}

impl Solver for Guarded {
    fn step(&mut self) {
        self.solver.step();
        let passes = self.meter.passes(self.model.views());
        // A step that blows up must be caught before anyone sees it.
        let wild = || !(0.0..1e3 * norm(&self.best_x)).contains(&norm(self.solver.x()));
        let Some(fallback) = self.fallback.filter(|_| passes >= self.next_look || wild()) else {
            return;
        };
        self.next_look = passes + INTERVAL;
        let objective = self.h.value(self.solver.x());
        if objective <= self.best {
            self.best = objective;
            self.best_x.copy_from_slice(self.solver.x());
        } else {
            self.meter.note(format!(
                "The objective stopped falling, so {} took over from the best image.",
                fallback.label
            ));
            self.solver =
                fallback.start(&self.model, &Settings::default(), 0, &self.meter, &self.best_x);
            self.fallback = None;
        }
    }

    fn x(&self) -> &[f32] {
        self.solver.x()
    }
}
