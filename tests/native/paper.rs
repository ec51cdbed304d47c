//! The survey's own problems, where the authors' data is at hand.

use std::sync::Arc;

use sinoptic::experiment::{Problem, Sample};

use crate::support::racing::{Stored, race, race_until, reseeded, spec};
use crate::support::shared;

struct Paper {
    problem: Arc<Problem>,
    optimum: f64,
    /// Φ* + 10⁻⁵ (Φ(0) − Φ*)
    target: f64,
}

impl Paper {
    fn open(name: &str) -> Self {
        let folder = if name.starts_with("walnut") { "paper-walnut" } else { "paper-shepp-logan" };
        let stored = Stored::open(&shared(&format!("{folder}/{name}.toml")));
        let figure = |key| stored.figure(&format!("{name}.json"), key);
        let (problem, optimum) = (stored.problem(), figure("objective"));
        assert!(
            (problem.model.operator_norm().powi(2) / figure("norm_squared") - 1.0).abs() < 1e-4
        );
        Self { problem, optimum, target: optimum + 1e-5 * (figure("objective_at_zero") - optimum) }
    }

    fn reach_target(&self, text: &str, seed: u64) -> Sample {
        race_until(&reseeded(&self.problem, seed), &spec(text), |sample| {
            sample.objective.unwrap() <= self.target
        })
        .last()
        .clone()
    }
}

#[test]
#[cfg_attr(not(shared_data), ignore = "../shared/data is absent")]
fn the_walnut_matches_the_independent_figures() {
    let walnut = Paper::open("walnut-250");
    let gap = race(&walnut.problem, "pgd; passes = 20; prox_iterations = 20").objective()
        - walnut.optimum;
    assert!((gap / 92.0 - 1.0).abs() < 0.03, "{gap}");
    let passes = walnut.reach_target("saga; subsets = 60", 1).passes;
    assert!((14.0..=20.0).contains(&passes), "{passes}");
}

#[test]
#[cfg_attr(not(shared_data), ignore = "../shared/data is absent")]
fn auto_reaches_the_target_within_seven_passes() {
    for name in ["shepp-logan", "walnut-50", "walnut-250", "walnut-5000"] {
        let paper = Paper::open(name);
        for seed in 1..=5 {
            let sample = paper.reach_target("auto; passes = 7", seed);
            assert!(
                sample.objective.unwrap() <= paper.target && sample.passes < 7.01,
                "{name}, seed {seed}: {sample:?}"
            );
        }
    }
}
