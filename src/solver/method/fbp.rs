//! Filtered backprojection, as a contender.

use super::prelude::*;
use crate::operator::Filter;
use crate::problem::{Meter, Model};
use crate::solver::start;

pub(crate) const FILTER: Parameter<Filter> = Parameter::choice("filter", "Filter")
    .described("ram-lak", "The window that softens the ramp filter.");

pub(crate) const FBP: Algorithm = Algorithm::new("fbp", "FBP", Family::Classical, build)
    .summary(
        "Filtered backprojection: the direct formula, in half a pass. It ignores the regulariser.",
    )
    .rule(&[r"x = K^\top (\text{ramp} * v)"])
    .condition("Exact in the limit of many views, a full turn and no noise.")
    .memory("One image and one sinogram.")
    .source("Ramachandran and Lakshminarayanan (1971)")
    .needs(&[Need::Tomography])
    .takes(&[&FILTER]);

struct Fbp {
    model: Model,
    meter: Meter,
    filter: Filter,
    x: Array,
    done: bool,
}

impl Solver for Fbp {
    /// x = Kᵀ(ramp ∗ v)
    fn step(&mut self) -> Result<()> {
        let image = start::backproject(&self.model, self.filter, &self.meter);
        self.x.image_mut().copy_from_slice(image.values());
        self.done = true;
        Ok(())
    }

    fn x(&self) -> &Array {
        &self.x
    }

    fn is_done(&self) -> bool {
        self.done
    }
}

fn build(setup: &Setup) -> Built {
    let (model, meter) = (setup.model.clone(), setup.meter.clone());
    let filter = setup.get(FILTER).unwrap_or(Filter::RamLak);
    Ok(Box::new(Fbp { model, meter, filter, x: setup.x0(), done: false }))
}
