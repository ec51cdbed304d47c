//! Chooses a method from the problem.

use super::prelude::*;

pub(super) const AUTO: Algorithm = Algorithm {
    name: "auto",
    label: "Auto",
    family: Family::Automatic,
    summary: "Measures the problem, picks the method and its parameters, and says why.",
    rule: &[r"\Upsilon = L / L_{\max}"],
    condition: "Any problem.",
    memory: "That of the method it picks.",
    source: "Built from the methods of this catalogue",
    needs: &[],
    takes: &[],
    presets: &[],
    build,
};

fn build(setup: &Setup) -> Box<dyn Solver> {
    let (outline, mut settings) = (setup.model.outline(), crate::solver::Settings::default());
    settings.put(SAMPLING, "shuffle");
    let stochastic = outline.tomographic && super::spdhg::SPDHG.check(&outline, &settings).is_ok();
    let algorithm = match outline.objective.fidelity {
        _ if stochastic => super::spdhg::SPDHG,
        Fidelity::Absolute => super::pdhg::PDHG,
        _ => super::fista::FISTA,
    };
    algorithm.start(
        setup.model,
        &if stochastic { settings } else { Default::default() },
        setup.seed,
        &setup.meter,
        setup.start,
    )
}
