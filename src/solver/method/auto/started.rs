//! Alternating dual updates from a direct reconstruction.

use crate::problem::{Meter, Model};
use crate::solver::method::adu::Adu;
use crate::solver::method::prelude::*;
use crate::solver::start;

type Start = fn(&Model, &Meter) -> Result<Array>;

/// The start is made in `begin`, so that it counts in the run's passes and seconds.
pub(super) struct Started {
    adu: Adu,
    start: Start,
    model: Model,
    meter: Meter,
}

impl Started {
    /// The method as it is, if the run has a start of its own or the problem offers none.
    pub fn boxed(setup: &Setup, adu: Adu) -> Built {
        let (model, meter, k) = (setup.model, &setup.meter, setup.model.operator());
        // Data with outliers, or under a user's fidelity, may be nothing like a projection.
        let is_near_a_projection = matches!(
            model.objective().fidelity,
            Fidelity::LeastSquares | Fidelity::Kl | Fidelity::Transmission
        );
        let (start, name): (Start, _) = match k.is_tomographic() {
            true => (start::filtered_backprojection, "the filtered backprojection"),
            false => (start::averaged, "the mean of the data that each pixel adds to"),
        };
        let is_offered = k.is_tomographic() || (k.is_nonnegative() && !model.is_large());
        if !(is_near_a_projection
            && is_offered
            && start::usual(model, meter)?.values() == setup.start.values())
        {
            return Ok(Box::new(adu));
        }
        meter.explain(format!("It starts from {name}, which counts as half a pass."));
        Ok(Box::new(Self { adu, start, model: model.clone(), meter: meter.clone() }))
    }
}

impl Solver for Started {
    fn begin(&mut self) -> Result<()> {
        self.adu.start_from((self.start)(&self.model, &self.meter)?);
        Ok(())
    }

    fn step(&mut self) -> Result<()> {
        self.adu.step()
    }

    fn x(&self) -> &Array {
        self.adu.x()
    }

    fn dual(&self) -> Option<Array> {
        self.adu.dual()
    }
}
