//! Filtered backprojection, as a contender.

use super::prelude::*;
use crate::operator::Filter;
use crate::solver::start;

pub(super) const FBP: Algorithm = Algorithm {
    name: "fbp",
    label: "FBP",
    family: Family::Classical,
    summary: "Filtered backprojection: the direct formula, in half a pass. It ignores the regulariser.",
    rule: &[r"x = K^\top (\text{ramp} * v)"],
    condition: "Exact in the limit of many views, a full turn and no noise.",
    memory: "One image and one sinogram.",
    source: "Ramachandran and Lakshminarayanan (1971)",
    needs: &[Need::Tomography],
    takes: &[&[FILTER]],
    presets: &[],
    build: |setup| {
        let line_integrals = setup.keep(setup.model.misfit().target().collect());
        let filter = setup.choice(FILTER, Filter::RamLak);
        Box::new(Fbp { data: setup.data(), filter, line_integrals, x: setup.x0(), done: false })
    },
};

struct Fbp {
    data: DataTerm,
    filter: Filter,
    line_integrals: Vec<f32>,
    x: Vec<f32>,
    done: bool,
}

impl Solver for Fbp {
    fn step(&mut self) {
        start::backproject(&self.data, self.filter, &self.line_integrals, &mut self.x);
        self.done = true;
    }

    fn x(&self) -> &[f32] {
        &self.x
    }

    fn is_done(&self) -> bool {
        self.done
    }
}
